import { readFileSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { expect, it } from 'vitest';
import { command, JWT_SECRET, onTerminal, serve, temporaryFolder } from '../support/command';
import { createDatabase } from '../support/database';
import { startHost } from '../support/host';
import { dump, sql } from '../support/sql';

const DOMAIN_A = '71134b85-d2cb-4964-a1f6-f788df8c7dac';
const PARTNER = '339d74da-2e94-462a-bdc2-88e63a5ecfdf';

async function thingsFactory() {
  const url = await createDatabase();
  // The dump's extension only makes default ids, and a role may not be allowed to create it.
  const script = readFileSync('test/fixtures/compat/things-factory.sql', 'utf8');
  await sql(url, script.replace(/CREATE EXTENSION.*/, '').replaceAll('public.uuid_generate_v4', 'gen_random_uuid'));
  return url;
}

it('imports, exports and audits beside a server on the embedded database', async () => {
  const place = { cwd: temporaryFolder() };
  const client = await (await serve(place)).signIn();
  expect((await client.effective('batch-picking-limit')).value).toBe('100');
  const run = (line: string) => command(line.split(' '), place);
  writeFileSync(join(place.cwd, 'good.csv'), 'name,value\nbatch-picking-limit,600\n');
  writeFileSync(join(place.cwd, 'bad.csv'), 'name,value\nfine,1\nbatch-picking-limit,5000\n');

  expect(await run('import bad.csv --domain demo')).toMatchObject({
    status: 1,
    stdout: expect.stringContaining('row 3'),
    stderr: 'setting-base: bad.csv has 1 mistake. Nothing was saved.\n',
  });
  expect(await command('import good.csv --domain demo --dry-run'.split(' '), onTerminal(place))).toMatchObject({
    status: 0,
    stderr: expect.stringMatching(/Reading good.csv.*1 of 1 changed row/s),
    stdout: expect.stringContaining('Would make 1 change'),
  });
  expect(await run('import good.csv --domain demo')).toMatchObject({
    status: 0,
    stdout: expect.stringContaining('revision 1'),
  });
  await expect.poll(() => client.value('batch-picking-limit')).toBe('600');
  expect(JSON.parse((await run('export --domain demo --format json')).stdout)).toMatchObject([{ value: '600' }]);
  await run('export --domain demo --output demo.xlsx');
  const workbook = readFileSync(join(place.cwd, 'demo.xlsx'));
  expect([workbook.toString('latin1', 0, 2), (await client.import('demo.xlsx', workbook)).changes]).toEqual(['PK', []]);
  expect((await run('audit --domain dmeo')).stderr).toContain('Is that the right id?');
  expect(await command(['audit'], onTerminal(place))).toMatchObject({
    status: 0,
    stderr: expect.stringMatching(/1 of 1 domain.*1 domain: 0 blockers, 1 warning/s),
  });
});

it("audits a host's database through its module only, and exits with 1 on a blocker", async () => {
  const host = await startHost();
  await host.client({ domain: { id: 'a' } }).set('colour', 'blue');
  await host.client({ domain: { id: 'b' } }).set('colour', 'red');
  const place = { cwd: temporaryFolder(), env: { DATABASE_URL: host.database, HOST_DATABASE: host.database } };
  const module = ['--module', resolve('test/fixtures/host/app.module.cjs')];
  expect(await command(['audit'], place)).toMatchObject({ status: 2, stderr: expect.stringContaining('--module') });
  const { status, stdout } = await command(['audit', '--json', ...module], place);
  expect([status, JSON.parse(stdout)]).toMatchObject([
    1,
    [{ domainId: 'a', name: 'colour', message: 'colour must be red' }],
  ]);
  expect(await command(['audit', '--json', '--domain', 'b', ...module], place)).toMatchObject({
    status: 0,
    stdout: '[\n]\n',
  });
  expect(await command(['export', '--domain', 'a'], place)).toMatchObject({
    status: 0,
    stdout: expect.stringContaining('colour,blue'),
  });
});

it('adopts a things-factory database as it is, lists what the rules refuse, and undoes nothing the second time', async () => {
  const source = await thingsFactory();
  const untouched = await dump(source);
  const place = {
    cwd: temporaryFolder(),
    env: { DATABASE_URL: await createDatabase(), SETTINGS_JWT_SECRET: JWT_SECRET },
  };
  const adopt = (...more: string[]) =>
    command(['adopt', '--from', source, '--timezone', 'Asia/Seoul', ...more], onTerminal(place));
  const client = await (await serve(place)).signIn('--domain', DOMAIN_A);

  expect(await adopt('--dry-run')).toMatchObject({
    stdout: expect.stringContaining('Would copy 11 rows'),
    stderr: expect.stringMatching(/0 of \d domains?/),
  });
  expect(await client.revision()).toBe(0);
  const { status, stdout } = await adopt();
  expect([status, stdout.match(/(?<=^BLOCKER )[\w-]+/gm)]).toEqual([0, ['batch-picking-limit', 'enable-carton-label']]);
  await expect.poll(() => client.revision()).toBe(1);
  expect(await client.ask('{ setting(name: "batch-picking-limit") { id value createdAt creator { name } } }')).toEqual({
    id: '87abc0ca-5037-4707-8dd4-647b5eeaf6af',
    value: '50abc',
    createdAt: Date.parse('2026-12-20T06:46:42.015+09:00'),
    creator: { name: 'alice' },
  });
  expect(await client.stored()).toMatchObject({ 'pallet-label': '', 'rule-for-creating-ro': null });
  expect((await client.listOverrides(PARTNER)).total).toBe(2);

  await client.set('batch-picking-limit', '50');
  await client.delete('enable-carton-label');
  const edited = await client.stored();
  expect((await adopt()).stdout).toMatch(/KEPT batch-picking-limit.*Copied 0 rows/s);
  expect([await client.stored(), await dump(source)]).toEqual([edited, untouched]);
});

it.each([
  ['import missing.csv --domain a', 'no file missing.csv'],
  ['export', '--domain'],
  ['adopt --from mysql://user:hunter2@localhost/db', '--from: It must be a URL that starts with postgres://.'],
  ['audit --module nowhere.js', 'no file nowhere.js'],
])('fails "%s" with one line', async (line, message) => {
  const { status, stderr } = await command(line.split(' '), { cwd: temporaryFolder() });
  expect([status, stderr.trim().split('\n')]).toEqual([2, [expect.stringContaining(message)]]);
});

it('points out a privilege of a token that looks like a built-in one and grants nothing', async () => {
  const cwd = temporaryFolder();
  writeFileSync(join(cwd, 's.yaml'), "settings: [{ name: a, privileges: { write: 'setting:payroll' } }]");
  const privileges = 'setting:qeury,Settings:mutation,setting:own:depot,setting:own:site,setting:payroll,billing';
  const { status, stdout, stderr } = await command(['token', '--level', 'site:kl', '--privileges', privileges], {
    cwd,
    env: { SETTINGS_DEFINITIONS: 's.yaml' },
  });
  expect([status, stdout]).toEqual([0, expect.stringMatching(/^[\w.-]+\n$/)]);
  expect(stderr).toContain('own: setting:qeury, Settings:mutation, setting:own:depot. The built-in');
});
