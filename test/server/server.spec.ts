import { execSync } from 'node:child_process';
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { Agent, createServer } from 'node:http';
import { join, resolve } from 'node:path';
import { ConsoleLogger } from '@nestjs/common';
import { getIntrospectionQuery } from 'graphql';
import { auditServer } from 'graphql-http';
import { exportJWK, generateKeyPair, SignJWT, UnsecuredJWT } from 'jose';
import request from 'supertest';
import { beforeAll, describe, expect, it } from 'vitest';
import type { Environment } from '../../src/server/environment';
import { listen } from '../../src/server/http-server';
import { DEFAULT_LIMITS } from '../../src/setting/model/limits';
import { cleanUp } from '../support/cleanup';
import { ADMIN, refusal } from '../support/client';
import { command, JWT_SECRET, type Place, serve, temporaryFolder } from '../support/command';
import { createDatabase } from '../support/database';
import { startHost } from '../support/host';
import { RestClient } from '../support/rest';
import { sql } from '../support/sql';

const CLAIMS = { sub: 'u', name: 'u', domain: 'd', privileges: ADMIN, exp: 4_000_000_000 };
const sign = (claims: object, secret = JWT_SECRET) =>
  new SignJWT({ ...CLAIMS, ...claims }).setProtectedHeader({ alg: 'HS256' }).sign(Buffer.from(secret));

async function placeWith(env: Record<string, string> = {}): Promise<Required<Place>> {
  return {
    cwd: temporaryFolder(),
    env: { DATABASE_URL: await createDatabase(), SETTINGS_JWT_SECRET: JWT_SECRET, ...env },
  };
}

describe('the standalone server', () => {
  let server: Awaited<ReturnType<typeof serve>>;
  beforeAll(async () => {
    server = await serve(await placeWith({ SETTINGS_LIMITS: 'bodyBytes=100000,graphqlDepth=3' }));
  });

  it('takes tokens from the token command', async () => {
    const admin = await server.signIn('--domain', 'demo', '--name', 'Ada');
    await admin.create('default-location', 'DOCK-1');
    expect((await admin.list({}, 'value')).items).toEqual([{ value: 'DOCK-1' }]);
    const elsewhere = await server.signIn('--domain', 'other');
    await expect(elsewhere.create('default-location', 'DOCK-1')).rejects.toThrow('locations');
  });

  it.each([
    ['expired', () => sign({ exp: 1 })],
    ['without an end', () => sign({ exp: undefined })],
    ['without a domain', () => sign({ domain: undefined })],
    ['with an empty partner', () => sign({ partnerDomain: '' })],
    ['with privileges as text', () => sign({ privileges: 'setting:query' })],
    [
      'with a privilege for its own site, and levels in a list',
      () => sign({ privileges: ['setting:own:site'], levels: ['kl'] }),
    ],
    ['of another secret', () => sign({}, `other-${JWT_SECRET}`)],
    ['that is unsigned', async () => new UnsecuredJWT(CLAIMS).encode()],
  ])('refuses a token %s', async (_, token) => {
    const { status, body } = await server.bearer(await token()).post('{ settings { total } }');
    expect([status, body.errors[0].extensions.code]).toEqual([401, 'UNAUTHENTICATED']);
  });

  it.each([[['gold']], ['gold'], [{ clearance: 3 }]])(
    "passes over a provider's own claim levels: %j",
    async (levels) => {
      expect((await server.bearer(await sign({ domain: 'levelled', levels })).list({}, 'name')).items).toEqual([]);
    },
  );

  it('names the limit that a request passes', async () => {
    const client = server.bearer(await sign({}));
    const aliases = (count: number) => `{ ${Array.from({ length: count }, (_, n) => `a${n}: __typename`).join(' ')} }`;
    await client.ask(aliases(50));
    await client.ask(getIntrospectionQuery());
    await expect(client.ask(aliases(51))).rejects.toThrow('limits.graphqlAliases');
    await expect(client.ask('{ settings { items { domain { id } } } }')).rejects.toThrow('limits.graphqlDepth');
    await expect(client.ask(`{ ${'a '.repeat(10_000)} }`)).rejects.toThrow('10000 tokens');
    await expect(client.create('a', 'x'.repeat(100_000))).rejects.toThrow(/413.*limits\.bodyBytes/);
    await expect(new RestClient(client).put('a', { value: 'x'.repeat(100_000) })).rejects.toThrow('limits.bodyBytes');
  });

  it('meets every MUST of GraphQL over HTTP', async () => {
    const results = await auditServer({ url: `${server.url}/graphql` });
    const musts = results.filter(({ name }) => name.startsWith('MUST'));
    expect([musts.length > 10, musts.filter(({ status }) => status !== 'ok').map(({ name }) => name)]).toEqual([
      true,
      [],
    ]);
  });

  it('answers an offer of HTTP/2 as HTTP/1.1, with a body too, and keeps the connection', async () => {
    const agent = new Agent({ keepAlive: true, maxSockets: 1 });
    cleanUp(() => agent.destroy());
    const offer = {
      connection: 'Upgrade, HTTP2-Settings',
      upgrade: 'h2c',
      'http2-settings': 'AAMAAABkAAQCAAAAAAIAAAAA',
    };
    const client = server.bearer(await sign({ domain: 'h2c' }));
    await request(server.url).get('/health/live').agent(agent).set(offer).expect(200, { status: 'ok' });
    for (const [n, padding] of [0, 90_000].entries()) {
      const query = `mutation { applySettingChanges(changes: [{ name: "a", value: "${n}" }]) { revision } }${' '.repeat(padding)}`;
      const answer = await client.post(query).agent(agent).set(offer);
      expect([answer.body.data.applySettingChanges.revision, (answer as any).req.reusedSocket]).toEqual([n + 1, true]);
    }
  });

  it('has health routes, and a GraphiQL that loads nothing from elsewhere', async () => {
    await request(server.url).get('/health/live').expect(200);
    expect((await request(server.url).get('/health/ready').expect(200)).body).toMatchObject({
      databaseReachable: true,
      cache: {},
    });
    await request(server.url).get('/graphql').accept('text/html').expect('location', '/graphiql');
    const { text } = await request(server.url).get('/graphiql').expect(200);
    expect(text.slice(0, text.indexOf('<style'))).not.toMatch(/(src|href)="https?:/);
  });
});

// No test could wait for so long.
it('lets a request take as long to arrive as an upload may', async () => {
  const environment = { host: '127.0.0.1', port: 0, limits: { ...DEFAULT_LIMITS, uploadTimeoutMs: 900_000 } };
  const app = await listen({ module: class Empty {} }, environment as Environment, {
    logger: new ConsoleLogger({ logLevels: [] }),
    graphiql: false,
  });
  cleanUp(() => app.close());
  expect(app.getHttpServer().requestTimeout).toBe(900_000);
});

it('finishes a write in progress before it stops', async () => {
  const place = await placeWith();
  const server = await serve(place);
  const client = server.bearer(await sign({}));
  await client.create('a');
  const held = sql(
    place.env.DATABASE_URL!,
    "SELECT pg_sleep(1.5) FROM (SELECT FROM setting_base_domains WHERE id <> '' FOR UPDATE) AS held",
  );
  const waits = async (event: string) =>
    (
      await sql(
        place.env.DATABASE_URL!,
        'SELECT FROM pg_stat_activity WHERE datname = current_database() AND wait_event = $1',
        [event],
      )
    ).length;
  await expect.poll(() => waits('PgSleep')).toBe(1);
  const write = client.create('b');
  await expect.poll(() => waits('transactionid')).toBe(1);

  expect(await Promise.all([server.stop(), write, held])).toMatchObject([{ status: 0 }, { name: 'b' }, {}]);
});

it("checks tokens against a provider's keys, and in production has no GraphiQL", async () => {
  const { publicKey, privateKey } = await generateKeyPair('ES256');
  const keys = JSON.stringify({ keys: [await exportJWK(publicKey)] });
  const provider = createServer((_, response) => response.end(keys)).listen(0, '127.0.0.1');
  await once(provider, 'listening');
  cleanUp(() => provider.close());
  const jwks = `http://127.0.0.1:${(provider.address() as any).port}/`;
  const server = await serve(
    await placeWith({
      NODE_ENV: 'production',
      SETTINGS_ENCRYPTION_KEYS: `a:${'A'.repeat(43)}=`,
      SETTINGS_JWT_SECRET: '',
      SETTINGS_JWKS_URL: jwks,
      SETTINGS_JWT_AUDIENCE: 'settings',
    }),
  );

  const clientFor = async (aud: string) =>
    server.bearer(await new SignJWT({ ...CLAIMS, aud }).setProtectedHeader({ alg: 'ES256' }).sign(privateKey));
  expect((await (await clientFor('settings')).list()).total).toBe(0);
  expect((await refusal((await clientFor('billing')).list())).message).toContain('"aud"');
  await request(server.url).get('/graphiql').expect(404);
  expect(server.output.stdout).not.toContain('Bearer');
});

describe('the command line', () => {
  it.each([
    [{ PORT: 'eighty' }, 'PORT'],
    [{ DATABASE_URL: 'mysql://user:hunter2@localhost/db' }, 'DATABASE_URL'],
    [{ SETTINGS_JWT_SECRET: 'hunter2' }, 'SETTINGS_JWT_SECRET'],
    [{ NODE_ENV: 'production' }, 'SETTINGS_JWT_SECRET'],
    [{ NODE_ENV: 'production', SETTINGS_JWT_SECRET: JWT_SECRET }, 'SETTINGS_ENCRYPTION_KEYS'],
    [{ SETTINGS_ENCRYPTION_KEYS: 'a:hunter2' }, 'SETTINGS_ENCRYPTION_KEYS'],
    [{ SETTINGS_LIMITS: 'size=1' }, 'SETTINGS_LIMITS'],
  ])('stops on %j with one line that names the variable', async (env, variable) => {
    const { status, stderr } = await command(['serve'], { cwd: temporaryFolder(), env });
    expect([status, stderr]).toEqual([2, expect.stringMatching(new RegExp(`^setting-base: ${variable}.*\n$`))]);
    expect(stderr).not.toContain('hunter2');
  });

  it('exits with 2 on a wrong call', async () => {
    expect(await command(['token', '--expires-in', 'soon'], { cwd: temporaryFolder() })).toMatchObject({
      status: 2,
      stdout: '',
    });
  });

  it('reads .env as Windows saves it', async () => {
    const cwd = temporaryFolder();
    writeFileSync(join(cwd, '.env'), '\ufeffPORT=eighty\r\n', 'utf16le');
    expect((await command(['serve'], { cwd })).stderr).toContain('"eighty" is not a port');
  });

  it.each([
    ['[server]\nSETTINGS_DEFINITIONS=definitions.yaml\n', 'line 1: this is not of the form NAME=value'],
    ['# Keys\r\n\r\nA="1\r\n2"\r\nhunter2\r\nPORT=0', 'line 5: this is not'],
    ['A=1\nSETTINGS_DEFINITIONS: hunter2', 'line 2: this is not'],
    ['set A=hunter2', 'line 1: this is not'],
    ['A="hunter2\nSETTINGS_DEFINITIONS="definitions.yaml"', 'line 1: the quote of A is not closed'],
    ["A='hunter2", 'line 1: the quote of A is not closed'],
  ])('stops on the .env %j, and names the line', async (text, words) => {
    const cwd = temporaryFolder();
    writeFileSync(join(cwd, '.env'), text);
    const { status, stderr } = await command(['serve'], { cwd });
    expect([status, stderr, stderr.includes('hunter2')]).toEqual([2, expect.stringContaining(`.env, ${words}`), false]);
  });

  it('reads a variable of .env after comments, empty values and quoted lines', async () => {
    const cwd = temporaryFolder();
    const lines = ['# a=b', 'A=', "B='x", '[y]', "z' # done", '  export PORT = "eighty # 0" # c', '# end'];
    writeFileSync(join(cwd, '.env'), lines.join('\n'));
    expect((await command(['serve'], { cwd })).stderr).toContain('"eighty # 0" is not a port');
  });

  it('leaves a database that it only migrated to a host, and will not serve it with the wrong rules', async () => {
    const place = await placeWith();
    expect(await command(['migrate'], place)).toMatchObject({ status: 0 });
    await startHost({ database: place.env.DATABASE_URL, options: { migrations: 'verify' } });
    expect(await command(['serve'], place)).toMatchObject({ status: 2, stderr: expect.stringContaining('--module') });
    expect(await sql(place.env.DATABASE_URL!, "SELECT FROM pg_tables WHERE tablename LIKE 'wms%'")).toEqual([]);
  });

  it("migrates and serves through a host's module", async () => {
    const place = { cwd: temporaryFolder(), env: { HOST_DATABASE: await createDatabase() } };
    const module = ['--module', resolve('test/fixtures/host/app.module.cjs')];
    expect(await command(['migrate', ...module], place)).toMatchObject({ status: 0 });
    const { status } = await request((await serve(place, module)).url).get('/health/ready');
    expect(status).toBe(200);
  });
});

it('prints a curl line for each API, and both work', async () => {
  const { output } = await serve({ cwd: temporaryFolder(), env: { DATABASE_URL: await createDatabase() } });
  const answers = output.stdout
    .match(/^curl .*/gm)!
    .map((line) => JSON.parse(execSync(`${line} -s --noproxy '*'`).toString()));
  expect(answers).toEqual([
    { revision: 0, items: expect.arrayContaining([expect.objectContaining({ name: 'batch-picking-limit' })]) },
    { data: { settings: { total: 0, items: [] } } },
  ]);
});
