import { createRequire } from 'node:module';
import { join } from 'node:path';
import { DataSource } from 'typeorm';
import { beforeAll, expect, it } from 'vitest';
import * as today from '../../src';
import { HUB_SETTINGS } from '../../src/hub';
import { WMS_SETTINGS } from '../../src/wms';
import { cleanUp } from '../support/cleanup';
import { command, serve } from '../support/command';
import { createDatabase } from '../support/database';
import { startHost } from '../support/host';
import { buildRelease, placeOf } from '../support/release';
import { describePromisesOf } from '../support/release-promises';

const SETTINGS = [
  { name: 'min', type: 'integer', global: true, default: 1, rules: 'lte:max' },
  { name: 'max', type: 'integer', global: true, default: 100 },
  { name: 'theme', type: 'text', default: 'light', overrideBy: 'user' },
  { name: 'key', type: 'text', secret: true },
];

let release: string;
let released: string;
beforeAll(async () => {
  release = await buildRelease('1f7275a');
  released = join(release, 'dist/cli/main.js');
}, 300_000);

it('shares a database with this build, and each reads and validates what the other has saved', async () => {
  const database = await createDatabase();
  const [oldPlace, newPlace] = [placeOf(database, SETTINGS, released), placeOf(database, SETTINGS)];
  const old = await serve(oldPlace);
  const before = await old.signIn();
  await before.setAll({ min: '20', key: 'first' });
  expect(await command('set theme dark --domain demo --level user:ada'.split(' '), oldPlace)).toMatchObject({
    status: 0,
  });

  const next = await serve(newPlace);
  const after = await next.signIn();
  expect([await after.value('min'), (await after.effective('key')).hasValue]).toEqual(['20', true]);
  expect((await command('get theme --domain demo --level user:ada'.split(' '), newPlace)).stdout).toBe('dark\n');
  expect(await command('set max 10 --global'.split(' '), newPlace)).toMatchObject({ status: 1 });
  expect(await command('set max 30 --global'.split(' '), newPlace)).toMatchObject({ status: 0 });
  await expect(before.set('min', '40')).rejects.toMatchObject({ code: 'BAD_USER_INPUT' });
  await after.set('min', '25');
  await expect.poll(() => before.value('min')).toBe('25');
  await before.set('min', '26');
  await expect.poll(() => after.value('min')).toBe('26');

  await old.stop();
  expect(await (await (await serve(oldPlace)).signIn()).value('min')).toBe('26');
  expect(old.output.stderr + next.output.stderr).not.toMatch(/ERROR|WARN/);
});

const load = (entry: string) => createRequire(import.meta.url)(join(release, 'dist', entry));

/** An instance of either build, in this process. It hears of commits through its listener alone. */
async function startBuild(
  { SettingModule, SettingService, defineSetting, s }: typeof today,
  database: string,
  schema?: string,
) {
  const settings = [
    defineSetting({ name: 'min', global: true, schema: s.integer().lte('max'), default: 1 }),
    defineSetting({ name: 'max', global: true, schema: s.integer(), default: 100 }),
  ];
  const options = { graphql: false, limits: { lockTimeoutMs: 300 }, cache: { pollIntervalMs: 600_000 } };
  const root = [SettingModule.forRoot(options), SettingModule.forFeature({ settings })];
  const providers =
    SettingService === today.SettingService ? [] : [{ provide: today.SettingService, useExisting: SettingService }];
  return startHost({ database, options, root, providers, typeorm: { schema } });
}

it.each([
  [undefined, undefined],
  [undefined, 'public'],
  ['public', undefined],
  ['public', 'public'],
])('excludes this build and hears of it, with the schema %s there and %s here', async (oldSchema, newSchema) => {
  const database = await createDatabase();
  const builds = [
    await startBuild(load('index.js'), database, oldSchema),
    await startBuild(today, database, newSchema),
  ];
  for (const [n, { app, settings }] of builds.entries()) {
    const other = builds[1 - n]!.settings;
    const scope = { domain: `domain-${n}` };
    await expect.poll(() => other.status().listener).toBe('alive');
    expect(await other.get('min', scope)).toBe(1);

    const runner = app.get(DataSource).createQueryRunner();
    cleanUp(() => runner.release());
    await runner.startTransaction();
    await settings.set('min', '50', { ...scope, manager: runner.manager });
    await expect(other.set('max', '10', { level: { kind: 'global' } })).rejects.toThrow('lockTimeoutMs');
    await runner.commitTransaction();
    await expect.poll(() => other.get('min', scope)).toBe(50);
    await settings.reset('min', scope);
  }
});

it.each([
  ['wms/index.js', 'WMS_SETTINGS', WMS_SETTINGS],
  ['hub/index.js', 'HUB_SETTINGS', HUB_SETTINGS],
])('has the same names and rules in %s, as hosts define their own beside them', (entry, list, settings) => {
  const asData = (definitions: unknown) => JSON.parse(JSON.stringify(definitions));
  expect(asData(settings)[0].schema.rules).not.toHaveLength(0);
  expect(asData(settings)).toEqual(asData(load(entry)[list]));
});

describePromisesOf(() => release, {
  programs: ['release-0.1.0'],
  commands:
    'serve token get set migrate audit export import adopt rotate-secrets retire erase-user prune-history'.split(' '),
  addedToSchema: [],
  widened: [],
});
