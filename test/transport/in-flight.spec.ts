import { request as httpRequest } from 'node:http';
import { createClient } from 'graphql-ws';
import { describe, expect, it } from 'vitest';
import WebSocket from 'ws';
import { defineSetting, s } from '../../src';
import { cleanUp } from '../support/cleanup';
import { type Client, refusal } from '../support/client';
import { PLATFORMS, startHost } from '../support/host';
import { applyAll, drain, MiB, range, stall } from '../support/large';
import { upload } from '../support/media';
import { RestClient } from '../support/rest';
import { subscribe } from '../support/socket';

const manual = defineSetting({ name: 'manual', schema: s.file() });
const tree = defineSetting({ name: 'tree', schema: s.json() });
const VALUES = '{ effectiveSettings { name value } }';
const FULL = 'limits.inFlightBytes';

describe.each(PLATFORMS)('on %s', (platform) => {
  /** Two domains whose answers are more than the sockets hold, and a budget with room for one of each. */
  async function start(limits: object = {}) {
    const host = await startHost({
      platform,
      settings: [manual, tree],
      graphql: { subscriptions: { 'graphql-ws': true } },
      options: {
        rest: true,
        connectionHeaders: ['x-identity'],
        limits: { inFlightBytes: 64 * MiB, lockTimeoutMs: 500, ...limits },
      },
    });
    const [heavy, other] = [host.client(), host.client()];
    const rows = range(16).map((n) => ({ name: `n${n}`, value: 'v'.repeat(MiB) }));
    await applyAll(host.settings, heavy.domain, rows);
    await applyAll(host.settings, other.domain, rows.slice(0, 2));
    const status = async ({ headers }: Client) => {
      const response = await stall(`${host.url}/settings/api/values`, headers);
      await drain(response);
      return response.statusCode;
    };
    return { host, heavy, other, status };
  }

  it.each([
    ['a list', '/settings/api/values', undefined],
    ['an export', '/settings/api/export', undefined],
    ['a GraphQL answer', '/graphql', { query: VALUES }],
  ])("lets %s that is not read hold only its own domain's share, until the client leaves", async (_, path, body) => {
    const { host, heavy, other, status } = await start();
    const stalled = await stall(host.url + path, heavy.headers, body);
    await expect(new RestClient(heavy).get('/values')).rejects.toMatchObject({
      status: 503,
      message: expect.stringContaining(FULL),
    });
    await expect(heavy.ask(VALUES)).rejects.toThrow(FULL);
    await heavy.set('small', '1');
    expect([(await new RestClient(heavy).get('/values/n0')).value.length, await status(other)]).toEqual([MiB, 200]);
    stalled.destroy();
    await expect.poll(() => status(heavy)).toBe(200);
  });

  it('ends a client that reads nothing, and then serves the one that waits', async () => {
    const { host, heavy, status } = await start({ stallTimeoutMs: 1000, lockTimeoutMs: 30_000 });
    const stalled = await stall(`${host.url}/settings/api/values`, heavy.headers);
    expect(await status(heavy)).toBe(200);
    await expect(drain(stalled)).rejects.toThrow('aborted');
  });

  it.each([
    ['/settings/api/changes', { 'content-length': 15 * MiB }],
    ['/settings/api/changes', {}],
    ['/settings/media?setting=manual', { 'content-length': 15 * MiB }],
  ])('counts a body for %s with %j before it has come, and ends a sender that stalls', async (path, length) => {
    const { host, heavy, status } = await start({ stallTimeoutMs: 4000 });
    const headers = { ...heavy.headers, 'content-type': 'application/json', ...length };
    httpRequest(host.url + path, { method: 'POST', headers })
      .on('error', () => undefined)
      .write(' '.repeat(100_000));
    await expect.poll(() => status(heavy)).toBe(503);
    await expect.poll(() => status(heavy)).toBe(200);
  });

  it('lets large writes wait their turn, and counts downloads', async () => {
    const { host, heavy } = await start({ lockTimeoutMs: 30_000, inFlightBytes: 2 * MiB });
    const write = (n: number) => new RestClient(heavy).put(`n${n}`, { value: `${n}`.repeat(MiB / 2) });
    const results = await Promise.all(range(6).map(write));
    expect(results.map(({ changes }) => changes[0].after[0] + changes[0].before[0])).toEqual(
      range(6).map((n) => `${n}v`),
    );

    const { id } = (await upload(heavy, 'manual', Buffer.alloc(20 * MiB, 'a'))).body;
    const download = () => stall(`${host.url}/settings/media/${id}`, heavy.headers);
    const order: string[] = [];
    const first = await download();
    const second = download().then((response) => (order.push('second begins'), drain(response)));
    await heavy.set('small', '1');
    order.push('first is read');
    expect([await drain(first), await second, order]).toEqual([20 * MiB, 20 * MiB, ['first is read', 'second begins']]);
  });

  it('gives back what an answer over a WebSocket has held', async () => {
    const { host, heavy, status } = await start();
    const socket = createClient({
      url: `${host.url.replace('http', 'ws')}/graphql`,
      webSocketImpl: WebSocket,
      connectionParams: heavy.headers,
      lazy: false,
    });
    cleanUp(() => socket.dispose());
    const { value } = await socket.iterate<any>({ query: VALUES }).next();
    expect(value.data.effectiveSettings).toHaveLength(18);
    await expect.poll(() => status(heavy)).toBe(200);
  });

  it('sends long answers that read like short ones', async () => {
    const { host } = await start();
    const client = host.client();
    const text = `${'"\\\n😀'.repeat(40_000)}end`;
    await applyAll(host.settings, client.domain, [
      { name: 'long', value: text },
      { setting: tree, value: { text, list: [1, null] } },
      ...range(3000).map((n) => ({ name: `n${n}`, value: `${n}` })),
    ]);
    const rest = new RestClient(client);
    const { items } = await rest.get('/values');
    expect([items.length, items[0], items.at(-1).typedValue]).toMatchObject([
      3003,
      { value: text, typedValue: text },
      { text, list: [1, null] },
    ]);
    expect(await rest.get('/values/tree')).toEqual(items.at(-1));
    expect(await client.ask(VALUES)).toEqual(items.map(({ name, value }: any) => ({ name, value })));
    expect(JSON.parse(await client.export('JSON'))).toHaveLength(3002);
    expect((await client.import('same.csv', await client.export('CSV'))).changes).toEqual([]);
  });
});

it('refuses a list of far too many changes before it looks at any', async () => {
  const client = new RestClient((await startHost({ options: { rest: true } })).client());
  const refused = await refusal(client.ask('post', '/changes', { changes: range(30_000).map(() => ({ unknown: 1 })) }));
  expect(refused.message).toContain('limits.changesPerWrite');
});

describe('event streams', () => {
  const start = (limits: object) =>
    startHost({
      graphql: { subscriptions: { 'graphql-ws': true } },
      options: { rest: true, connectionHeaders: ['x-identity'], limits },
    });
  const open = (client: Client) => new RestClient(client).events();

  it('are limited for a caller', async () => {
    const ada = (await start({ streamsPerCaller: 2 })).client();
    const [first] = [await open(ada), await open(ada)];
    await expect(new RestClient(ada).get('/events')).rejects.toThrow('limits.streamsPerCaller');
    expect((await open(ada.but({ user: { id: 'bob' } }))).response.statusCode).toBe(200);
    first.response.destroy();
    await expect.poll(async () => (await open(ada)).response.statusCode).toBe(200);
  });

  it('are limited for the process, where the domain with the most makes room for another', async () => {
    const host = await start({ streams: 3 });
    const [greedy, modest] = [host.client(), host.client()];
    const streams = [await open(greedy), await open(greedy), await open(greedy)];
    await expect(new RestClient(greedy).get('/events')).rejects.toMatchObject({ status: 503 });
    const late = await open(modest);
    await host.settings.set('a', '1', modest.identity);
    await expect.poll(() => [streams.map(({ ended }) => ended), late.events.length]).toEqual([[false, false, true], 1]);
    expect(streams[2]!.refusals[0].message).toContain('limits.streams');
  });

  it('count as several where their requests are long, and give all of that back', async () => {
    const host = await start({ streams: 8, streamsPerCaller: 8 });
    const [greedy, modest] = [host.client(), host.client()];
    const ofNames = (count: number) =>
      `subscription { settingsChanged(names: [${range(count)
        .map((n) => `"n${n}"`)
        .join()}]) { revision } }`;
    const tooLong = subscribe(greedy, ofNames(2000));
    await expect.poll(() => tooLong.errors[0]?.message).toContain('limits.streamsPerCaller');

    let round = 0;
    const long = subscribe(greedy, ofNames(250));
    await expect
      .poll(async () => (await host.settings.set('n1', `${round++}`, greedy.identity), long.events.length))
      .toBeGreaterThan(0);
    const statuses = [];
    for (const _ of range(8)) statuses.push((await open(modest)).response.statusCode);
    expect(statuses).toEqual(range(8).map(() => 200));
    await expect.poll(() => long.errors[0]?.message).toContain('limits.streams');
  });

  it('end for a subscriber that reads nothing', async () => {
    const host = await start({ stallTimeoutMs: 300, streamsPerCaller: 1 });
    const client = host.client();
    (await open(client)).response.pause();
    const names = range(2000).map((n) => `${n}`.padEnd(250, '한'));
    let round = 0;
    const writeAndOpen = async () => {
      await host.settings.apply(
        names.map((name) => ({ name, value: `${round}` })),
        client.identity,
      );
      round++;
      return (await open(client)).response.statusCode;
    };
    await expect.poll(writeAndOpen, { timeout: 50_000 }).toBe(200);
  });
});
