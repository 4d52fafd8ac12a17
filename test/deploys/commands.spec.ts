import { readFileSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { expect, it } from 'vitest';
import { defineSetting, s } from '../../src';
import { deployment } from '../support/builds';
import { command, launch, onTerminal, temporaryFolder } from '../support/command';
import { createDatabase } from '../support/database';
import { dump, sql } from '../support/sql';

const copies = defineSetting({ name: 'copies', schema: s.integer() });
const MODULE = ['--module', resolve('test/fixtures/host/builds.cjs')];
const NEW_ROWS = "SELECT domain_id FROM setting_base_values WHERE name = 'label-copies'";

function commandsOn(database: string, env: object = {}) {
  const place = {
    cwd: temporaryFolder(),
    env: { DATABASE_URL: database, HOST_DATABASE: database, BUILD: 'new', ...env },
  };
  return { place, run: (line: string, ...more: string[]) => command([...line.split(' '), ...more], place) };
}

/** The old build runs, and Ada has set `copies` in each domain. */
async function running(values: Record<string, number>) {
  const { database, start } = await deployment();
  const { settings } = await start([copies]);
  for (const [domain, value] of Object.entries(values))
    await settings.set(copies, value, { domain, user: { id: 'ada', name: 'Ada' } });
  return { database, settings, ...commandsOn(database) };
}

it('takes a rename from its dry run to the retirement of the old name', async () => {
  const { database, settings, run } = await running({ a: 3, b: 50 });
  const before = await dump(database);
  expect(await run('migrate --dry-run', ...MODULE)).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('Domain b, label-copies'),
  });
  expect(await run('audit', ...MODULE)).toMatchObject({
    status: 0,
    stdout: expect.stringContaining('not been carried over'),
  });
  expect(await dump(database)).toBe(before);

  await settings.set(copies, 5, { domain: 'b' });
  expect(await run('retire copies', ...MODULE)).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('migrate --module'),
  });
  expect(await run('migrate', ...MODULE)).toEqual({
    status: 0,
    stdout: 'The settings tables are up to date.\nCarried over 2 rows in 2 domains.\n',
    stderr: '',
  });
  expect((await run('retire copies --dry-run', ...MODULE)).stdout).toBe(
    'Would retire copies, and remove 2 rows in 2 domains. Nothing was saved.\n',
  );
  expect((await run('retire copies', ...MODULE)).stdout).toBe('Retired copies, and removed 2 rows in 2 domains.\n');
  expect(await sql(database, 'SELECT name, value FROM setting_base_values ORDER BY value')).toEqual(
    ['3', '5'].map((value) => ({ name: 'label-copies', value })),
  );
  expect(await run('retire label-copies')).toMatchObject({ status: 2, stderr: expect.stringContaining('--module') });
});

it('goes on from where it was killed, and carries each domain over once', async () => {
  const { database, place, run } = await running(
    Object.fromEntries(Array.from({ length: 20 }, (_, n) => [`d${n}`, 3])),
  );
  const hanging = launch(['migrate', ...MODULE], { ...place, env: { ...place.env, HANG_IN: 'd12' } });
  await expect.poll(() => sql(database, NEW_ROWS)).toHaveLength(19);
  expect(await hanging.stop('SIGKILL')).toMatchObject({ stderr: expect.stringContaining('Hanging') });

  expect((await run('migrate', ...MODULE)).stdout).toContain('Carried over 1 row in 1 domain.');
  expect(await sql(database, "SELECT DISTINCT revision FROM setting_base_domains WHERE id <> ''")).toEqual([
    { revision: 2 },
  ]);
});

it('tries a rename on the tables of format 1 without migrating them, and on no tables', async () => {
  const database = await createDatabase();
  const { run } = commandsOn(database);
  expect((await run('migrate --dry-run', ...MODULE)).stdout).toContain(
    'Would migrate the settings tables: initial, deploys',
  );
  await sql(database, readFileSync('test/fixtures/formats/1.sql', 'utf8'));
  expect((await run('migrate --dry-run', ...MODULE)).stderr).toContain('is from copies, which has no value');
  await sql(database, "UPDATE setting_base_values SET name = 'copies', value = '4' WHERE name = 'batch-picking-limit'");
  const before = await dump(database);
  expect(await run('migrate --dry-run', ...MODULE)).toMatchObject({
    status: 0,
    stdout: expect.stringMatching(
      /^Would migrate the settings tables: deploys.*\nWould carry over 2 rows in 1 domain\./,
    ),
  });
  expect(await dump(database)).toBe(before);
});

it('carries over what a definitions file renames', async () => {
  const database = await createDatabase();
  const { place, run } = commandsOn(database, { SETTINGS_DEFINITIONS: 'settings.yaml' });
  writeFileSync(join(place.cwd, 'settings.yaml'), 'settings: [{ name: copies, type: integer }]');
  writeFileSync(join(place.cwd, 'a.csv'), 'name,value\ncopies,3\n');
  await run('import a.csv --domain a');
  writeFileSync(
    join(place.cwd, 'settings.yaml'),
    'settings: [{ name: label-copies, type: integer, from: copies, deprecated: Soon }]',
  );
  expect((await run('migrate')).stdout).toContain('Carried over 1 row in 1 domain.');
});

it('encrypts the history of a retired name whose values became a secret', async () => {
  const database = await createDatabase();
  const { place, run } = commandsOn(database, {
    SETTINGS_DEFINITIONS: 'settings.yaml',
    SETTINGS_ENCRYPTION_KEYS: `k:${Buffer.alloc(32, 'k').toString('base64')}`,
  });
  writeFileSync(join(place.cwd, 'settings.yaml'), 'settings: [{ name: key, type: text }]');
  writeFileSync(join(place.cwd, 'a.csv'), 'name,value\nkey,plain-hunter2\n');
  await run('import a.csv --domain a');
  writeFileSync(join(place.cwd, 'settings.yaml'), 'settings: [{ name: api-key, type: text, secret: true, from: key }]');
  for (const line of ['migrate', 'retire key']) expect(await run(line)).toMatchObject({ status: 0 });
  expect(await dump(database)).toContain('plain-hunter2');
  expect(await run('rotate-secrets')).toMatchObject({ status: 0 });
  expect(await dump(database)).not.toContain('plain-hunter2');
});

it('erases a user and prunes history without the module, and shows progress on a terminal only', async () => {
  const { database, settings, place, run } = await running({ a: 1, b: 1 });
  await settings.apply([{ setting: copies, value: 2 }], { domain: 'a' });
  const before = await dump(database);
  expect(await run('erase-user ada --dry-run')).toEqual({
    status: 0,
    stdout: 'Would erase the details and overrides of ada from 4 rows in 2 domains. Nothing was saved.\n',
    stderr: '',
  });
  expect((await run('prune-history --keep 1 --before 2999-01-01 --dry-run')).stdout).toBe(
    'Would remove 1 revision, with 1 row in 1 domain. Nothing was saved.\n',
  );
  expect(await dump(database)).toBe(before);

  expect((await command(['erase-user', 'ada'], onTerminal(place))).stderr).toContain('1 of 2 domains');
  expect(await dump(database)).not.toContain('Ada');
  expect((await run('prune-history --keep 0')).stdout).toBe('Removed 3 revisions, with 3 rows in 2 domains.\n');
});

it.each(['erase-user ada', 'prune-history --keep 1', 'retire copies'])(
  'does not take other tables for those of a host with a schema: %s',
  async (line) => {
    const { database, start } = await deployment();
    await start([copies], {}, { typeorm: { schema: 'own' } });
    expect(await commandsOn(database).run(line)).toMatchObject({
      status: 2,
      stderr: expect.stringContaining('add --module FILE'),
    });
    expect(await sql(database, "SELECT FROM pg_tables WHERE schemaname = 'public'")).toEqual([]);
  },
);

it.each([
  ['prune-history', 'Give --before, --keep or both'],
  ['prune-history --keep -1', 'Give a whole number'],
  ['prune-history --before 01/02/2026', 'Give a day such as'],
])('refuses "%s"', async (line, message) => {
  expect(await command(line.split(' '), { cwd: temporaryFolder() })).toMatchObject({
    status: 2,
    stderr: expect.stringContaining(message),
  });
});
