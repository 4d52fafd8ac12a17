import { writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { expect, it } from 'vitest';
import { command, temporaryFolder } from '../support/command';
import { startHost } from '../support/host';
import { dump, sql } from '../support/sql';

const RELATED = ['Catalogue', 'Connection', 'Direct', 'Helper', 'LookingUp', 'Rules', 'Vault', 'Wrapped'];

/** The database of the busy host, with a setting and an order in it. `typeorm` has further options for its data source. */
async function busyHost(typeorm = {}) {
  const { database, settings, close } = await startHost({ options: { graphql: false } });
  await settings.set('colour', 'red', { domain: 'acme' });
  await close();
  await sql(database, "CREATE TABLE orders AS SELECT gen_random_uuid() AS id, 'Fragile' AS note");
  const place = { cwd: temporaryFolder(), env: { HOST_DATABASE: database, TYPEORM: JSON.stringify(typeorm) } };
  const run = (line: string) =>
    command([...line.split(' '), '--module', resolve('test/fixtures/host/busy.cjs')], place);
  writeFileSync(join(place.cwd, 'bad.csv'), 'name,value\ndirect,bad\nlooked-up,bad\nwrapped,bad\n');
  return { database, run };
}

const hooksIn = (text: string, verb: string) =>
  Array.from(text.matchAll(new RegExp(`^${verb} (.*)`, 'gm')), ([, name]) => name!).sort();

it('runs the hooks of what has to do with settings, starts no job, and prints only its result', async () => {
  const { run } = await busyHost();
  const { stdout, stderr } = await run('export --domain acme --format json');
  expect(JSON.parse(stdout)).toMatchObject([{ name: 'colour', value: 'red' }]);
  expect([hooksIn(stderr, 'started'), hooksIn(stderr, 'stopped')]).toEqual([RELATED, RELATED]);
  expect(stderr).toContain('The host is loaded.');
});

it('has the validators that hooks register, however they reach the registry', async () => {
  const { run } = await busyHost();
  const { stdout, stderr, status } = await run('import bad.csv --domain acme');
  expect([status, stdout.match(/BLOCKER.*It is bad/g)?.length]).toEqual([1, 3]);
  expect(hooksIn(stderr, 'started')).toEqual(RELATED);
});

it.each([
  'migrate --dry-run',
  'audit',
  'get colour --domain acme',
  'export --domain acme',
  'set colour blue --domain acme --dry-run',
  'prune-history --keep 0 --dry-run',
])("leaves the host's schema alone in %s", async (line) => {
  const { database, run } = await busyHost({ migrationsRun: true, synchronize: true, dropSchema: true });
  const content = async () => [await dump(database), await sql(database, 'SELECT extname FROM pg_extension')];
  const before = await content();
  const { status, stdout } = await run(line);
  expect([status, await content()]).toEqual([0, before]);
  expect(stdout).not.toMatch(/loaded|started|stopped/);
});

it("runs the host's migrations in a real migrate, and still no job", async () => {
  const { database, run } = await busyHost({ migrationsRun: true, installExtensions: false });
  const { stdout, stderr } = await run('migrate');
  expect([stdout, hooksIn(stderr, 'started')]).toEqual(['The settings tables are up to date.\n', RELATED]);
  expect(await sql(database, 'SELECT * FROM orders')).toEqual([{ id: expect.any(String) }]);
});
