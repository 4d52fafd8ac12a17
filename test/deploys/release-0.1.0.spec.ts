import { join } from 'node:path';
import { beforeAll, expect, it } from 'vitest';
import { command, serve } from '../support/command';
import { createDatabase, uniqueName } from '../support/database';
import { buildRelease, placeOf } from '../support/release';
import { describePromisesOf } from '../support/release-promises';
import { sql } from '../support/sql';

const OLD = [
  { name: 'copies', type: 'integer', default: 1 },
  { name: 'key', type: 'text', secret: true },
];
const NEW = [
  { name: 'label-copies', type: 'integer', default: 1, from: 'copies' },
  { name: 'api-key', type: 'text', secret: true, from: 'key', rules: 'starts_with:key-' },
];

let release: string;
let released: string;
beforeAll(async () => {
  release = await buildRelease('f075d76');
  released = join(release, 'dist/cli/main.js');
}, 300_000);

it('keeps working through a rolling deploy, a rollback and the roll forward', async () => {
  const database = await createDatabase();
  const [oldPlace, newPlace] = [placeOf(database, OLD, released), placeOf(database, NEW)];
  const old = await serve(oldPlace);
  const before = await old.signIn();
  await before.setAll({ copies: '3', key: 'key-first' });
  await before.set('copies', '5', 'globex');
  expect(await sql(database, 'SELECT version FROM setting_base_migrations')).toEqual([{ version: 1 }]);

  // The old instance's writes go on while the new one migrates the tables and carries the values over.
  const load = { running: true, count: 0 };
  const writing = (async () => {
    while (load.running) await before.set('free', String(++load.count));
  })();
  const next = await serve(newPlace);
  load.running = false;
  await writing;
  const during = await next.signIn();
  expect([await during.value('label-copies', 'globex'), (await during.effective('api-key')).hasValue]).toEqual([
    '5',
    true,
  ]);
  await expect.poll(() => during.value('free')).toBe(String(load.count));
  await during.set('label-copies', '6', 'globex');
  await expect.poll(() => before.value('label-copies', 'globex')).toBe('6');
  await Promise.all([old.stop(), next.stop()]);

  const restarted = await serve(oldPlace);
  const rolledBack = await restarted.signIn();
  expect(await rolledBack.value('copies', 'globex')).toBe('5');
  await rolledBack.setAll({ copies: '4', key: 'not-a-key' });
  await rolledBack.set('copies', '7', 'globex');
  await expect(serve(newPlace)).rejects.toThrow('Domain demo, api-key');
  await rolledBack.set('key', 'key-second');

  const forward = await (await serve(newPlace)).signIn();
  expect([await forward.value('label-copies'), await forward.value('label-copies', 'globex')]).toEqual(['4', '6']);
  expect(await forward.ask('{ auditSettings { code name partnerDomainId } }')).toEqual([
    { code: 'RENAME_CONFLICT', name: 'label-copies', partnerDomainId: 'globex' },
  ]);

  const creator = () => rolledBack.ask('{ setting(name: "copies") { creator { id name } } }');
  const { id, name } = (await creator()).creator;
  expect([name, (await command(['erase-user', id], newPlace)).status]).toEqual([expect.any(String), 0]);
  await expect.poll(creator).toEqual({ creator: { id, name: null } });
  expect(old.output.stderr + restarted.output.stderr).not.toMatch(/ERROR|WARN/);
});

it('writes under a role that has no rights on the new tables, and what it writes is carried over', async () => {
  const database = await createDatabase();
  await (await serve(placeOf(database, OLD, released))).stop();
  const role = uniqueName();
  await sql(
    database,
    `CREATE ROLE ${role} LOGIN PASSWORD '${role}'; GRANT ALL ON ALL TABLES IN SCHEMA public TO ${role}`,
  );
  const newPlace = placeOf(database, NEW);
  expect(await command(['migrate'], newPlace)).toMatchObject({ status: 0 });

  const restricted = Object.assign(new URL(database), { username: role, password: role }).href;
  await (await (await serve(placeOf(restricted, OLD, released))).signIn()).set('copies', '3');
  expect(await (await (await serve(newPlace)).signIn()).value('label-copies')).toBe('3');
});

it.each([
  ["a user's value", 'set theme dark --domain demo --level user:globex'],
  ['a lock', 'set copies 2 --domain demo --lock'],
  ['a global value', 'set copies 2 --global'],
])('works on the migrated tables until %s is stored, and then neither writes nor starts', async (_, line) => {
  const database = await createDatabase();
  const theme = { name: 'theme', type: 'text', default: 'light' };
  const oldPlace = placeOf(database, [OLD[0]!, theme], released);
  const newPlace = placeOf(database, [
    { ...OLD[0], global: true },
    { ...theme, overrideBy: 'user' },
  ]);
  const old = await (await serve(oldPlace)).signIn();
  expect(await command(['set', 'copies', '4', '--domain', 'demo'], newPlace)).toMatchObject({ status: 0 });
  await old.set('copies', '5', 'globex');

  expect(await command(line.split(' '), newPlace)).toMatchObject({ status: 0 });
  await expect(old.set('copies', '6', 'globex')).rejects.toThrow('failed');
  expect([(await old.effective('theme', 'globex')).value, await old.value('copies', 'globex')]).toEqual(['light', '5']);
  await expect(serve(oldPlace)).rejects.toThrow(/upgrade/i);
});

describePromisesOf(() => release, {
  programs: ['release-0.1.0'],
  commands: ['serve', 'token', 'migrate', 'audit', 'export', 'import', 'adopt', 'rotate-secrets'],
  addedToSchema: [
    'GLOBAL was added to enum type SettingSource.',
    'OVERRIDE was added to enum type SettingSource.',
    'XLSX was added to enum type SettingFileFormat.',
  ],
  // Add a name only with a use of its released form in fixtures/release-0.1.0, or a line in docs/upgrading.md.
  widened: [
    ...[
      'HUB_SETTINGS',
      ...['between', 'gt', 'gte', 'lt', 'lte', 'max', 'min', 'size'].map((name) => `RuleMethods. ${name}`),
      'SettingChange',
      'SettingError',
      'SettingModuleOptions. graphql',
      'SettingService. audit',
      'SettingService. pruneHistory',
      'SettingValidatorRegistry. registerBatchValidator',
      'StaticOptions',
      'VALUE_TYPES',
    ].map((name) => `gone: ${name}`),
    ...['color', 'decimal', 'duration', 'multiSelect', 'record', 'time'].map(
      (name) => `now required: SchemaBuilder. ${name}`,
    ),
  ],
});
