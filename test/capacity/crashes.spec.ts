// Each test does something that a tenant may do, and that would end a server which held it all in memory. The heap is capped at 512 MB.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import request from 'supertest';
import { afterEach, beforeAll, expect, it } from 'vitest';
import type { Client } from '../support/client';
import { JWT_SECRET, serve, temporaryFolder } from '../support/command';
import { createDatabase } from '../support/database';
import { drain, MiB, range, stall } from '../support/large';
import { sql } from '../support/sql';

const LONG = { timeout: 300_000 };

let server: Awaited<ReturnType<typeof serve>>;
let database: string;
let small: Client;

beforeAll(async () => {
  const cwd = temporaryFolder();
  writeFileSync(join(cwd, 's.yaml'), 'settings: [{ name: tree, type: json }]');
  database = await createDatabase();
  const env = {
    NODE_OPTIONS: '--max-old-space-size=512',
    DATABASE_URL: database,
    SETTINGS_JWT_SECRET: JWT_SECRET,
    SETTINGS_DEFINITIONS: 's.yaml',
  };
  server = await serve({ cwd, env });
  small = await server.signIn('--domain', 'small');
  await small.set('a', '1');
});

afterEach(async () => {
  expect([await small.value('a'), server.output.stderr]).toEqual(['1', '']);
});

const api = (path: string) => `${server.url}/settings/api${path}`;
const rows = (count: number, value: string, prefix = 'n') =>
  range(count).map((n) => ({ name: `${prefix}${n}`, value }));

/** Gives the status and the length of the answer. */
async function ask(client: Client, path: string, body?: object) {
  const response = await stall(api(path), client.headers, body);
  return [response.statusCode, await drain(response)] as [number, number];
}

/** As an earlier release may have left it. */
async function stored(domain: string, count: number, value: string, description = 'NULL') {
  await sql(
    database,
    `INSERT INTO setting_base_domains (id, revision, stamp) VALUES ('${domain}', 1, gen_random_uuid());
     INSERT INTO setting_base_values (domain_id, id, partner_id, name, category, value, description, version, created_at, updated_at)
     SELECT '${domain}', gen_random_uuid(), '', 'n' || n, 'old', ${value}, ${description}, 1, now(), now() FROM generate_series(0, ${count - 1}) n`,
  );
  return server.signIn('--domain', domain);
}

it('opens 221 MB of descriptions, and takes the writes that make them no larger', LONG, async () => {
  for (const domain of ['described', 'described-too']) {
    const client = await stored(domain, 54_000, "'1'", "repeat('d', 4096)");
    expect(await client.value('n53999')).toBe('1');
    await client.set('n0', '2');
    await expect(client.set('n0', '22')).rejects.toThrow('limits.domainBytes');
    expect(await ask(client, '/export')).toEqual([200, expect.toSatisfy((bytes) => bytes > 54_000 * 4096)]);
    await expect(client.list({}, 'name description')).rejects.toThrow('Ask for fewer settings');
  }
});

it('refuses only the domain that its heap cannot take, with advice', LONG, async () => {
  const client = await stored('huge', 400, `repeat('v', ${MiB})`);
  await expect(client.value('n0')).rejects.toThrow('--max-old-space-size');
  await expect(client.set('n0', '1')).rejects.toThrow('--max-old-space-size');
});

it('loads, lists, exports, empties and restores 60 MiB of control characters', LONG, async () => {
  const client = await stored('escaped', 60, `repeat(chr(1), ${MiB})`);
  expect(await client.value('n59')).toBe('\u0001'.repeat(MiB));
  const resets = { changes: range(60).map((n) => ({ name: `n${n}`, reset: true })) };
  for (const [path, body] of [
    ['/values'],
    ['/export?format=JSON'],
    ['/changes', resets],
    ['/revert', { toRevision: 1 }],
  ] as const)
    expect([path, await ask(client, path, body)]).toEqual([
      path,
      [200, expect.toSatisfy((bytes) => bytes > 360 * MiB)],
    ]);
  expect((await ask(client, '/history'))[0]).toBe(200);
  await expect(client.export('JSON')).rejects.toThrow('Ask for fewer settings');
  await expect(client.ask('{ effectiveSettings { typedValue } }')).rejects.toThrow('Ask for fewer settings');
});

it.each([
  ['REST', '/settings/api/values', undefined],
  ['GraphQL', '/graphql', { query: '{ effectiveSettings { value typedValue } settings { items { value } } }' }],
])('outlives 40 clients that ask for 16 MiB over %s, and do not read', LONG, async (name, path, body) => {
  const client = await stored(`unread-${name}`, 16, `repeat('v', ${MiB})`);
  const answers = await Promise.all(range(40).map(() => stall(server.url + path, client.headers, body)));
  const long = answers.filter(({ headers }) => !headers['content-length']);
  expect(long.length).toBeGreaterThan(0);
  expect(long.length).toBeLessThan(4);
});

it.each([
  ['REST', '/settings/api/changes', (changes: object[]) => ({ changes })],
  [
    'GraphQL',
    '/graphql',
    (changes: object[]) => ({
      query: 'mutation ($changes: [SettingChange!]!) { applySettingChanges(changes: $changes) { revision } }',
      variables: { changes },
    }),
  ],
])('outlives 40 writes of 15 MiB at once over %s, in one domain and in eight', LONG, async (name, path, bodyOf) => {
  const bodies = ['a', 'b'].map((letter) => Buffer.from(JSON.stringify(bodyOf(rows(15, letter.repeat(MiB))))));
  const clients = await Promise.all(range(8).map((n) => server.signIn('--domain', `flood-${name}-${n}`)));
  for (const domains of [1, 8]) {
    const write = async (n: number) => {
      const headers = { ...clients[n % domains]!.headers, 'content-type': 'application/json' };
      const response = await fetch(server.url + path, { method: 'POST', headers, body: bodies[n % 2] });
      return response.ok
        ? !(await response.text()).includes('"errors"') && 'saved'
        : /limits\.\w+/.exec(await response.text())?.[0];
    };
    const outcomes = await Promise.all(range(40).map(write));
    expect(new Set([...outcomes, 'limits.inFlightBytes'])).toEqual(new Set(['saved', 'limits.inFlightBytes']));
  }
});

it('reverts one name, and the whole domain, across 400,000 deleted rows', LONG, async () => {
  const client = await server.signIn('--domain', 'churned');
  for (const value of ['1', '2', '3']) await client.set('kept', value);
  await sql(
    database,
    `INSERT INTO setting_base_history (domain_id, revision, position, row_id, action, partner_id, name, before_value, after_value)
     SELECT 'churned', revision, n, md5(n::text)::uuid, action, '', 'gone' || n, before, after FROM generate_series(1, 400000) n,
       (VALUES (2, 'CREATE', NULL, repeat('v', 200)), (3, 'DELETE', repeat('v', 200), NULL)) AS step (revision, action, before, after)`,
  );
  for (const names of [['kept'], undefined])
    expect((await client.revert({ toRevision: 1, names, dryRun: true })).changes).toMatchObject([
      { name: 'kept', after: '1' },
    ]);
});

it('refuses 600,000 changes over both APIs', async () => {
  const changes = range(600_000).map(() => ({ name: 'a', value: '' }));
  await expect(small.apply(changes)).rejects.toThrow('limits.changesPerWrite');
  const { status, text } = await request(api('')).post('/changes').set(small.headers).send({ changes });
  expect([status, text]).toEqual([400, expect.stringContaining('limits.changesPerWrite')]);
});

it.each([
  ['/graphql', '{"query":"{ settingRevision }","extensions":{"unused":[', '{}', ']}}'],
  [
    '/graphql',
    '{"query":"query ($n: [String!]) { effectiveSettings(names: $n) { name } }","variables":{"n":[',
    '""',
    ']}}',
  ],
  ['/settings/api/revert', '{"toRevision":0,"names":[', '""', ']}'],
])('refuses five million small values at %s before it parses them', async (path, start, item, end) => {
  const body = start + Array(5_000_000).fill(item).join() + end;
  const { status, text } = await request(server.url).post(path).set(small.headers).type('json').send(body);
  expect([status, text]).toEqual([400, expect.stringContaining('at most 500000 values, lists and objects')]);
});
