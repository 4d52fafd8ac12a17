// What clients can make the standalone server hold through WebSockets. Its heap is capped at 512 MB.
import { once } from 'node:events';
import { afterEach, beforeAll, expect, it } from 'vitest';
import WebSocket from 'ws';
import { cleanUp } from '../support/cleanup';
import type { Client } from '../support/client';
import { JWT_SECRET, serve, temporaryFolder } from '../support/command';
import { createDatabase } from '../support/database';
import { MiB, range } from '../support/large';

const LONG = { timeout: 300_000 };
const PADDING = 'p'.repeat(15 * MiB);
const APPLY = 'mutation ($changes: [SettingChange!]!) { applySettingChanges(changes: $changes) { applied } }';
const WATCH = 'subscription ($names: [String!]) { settingsChanged(names: $names) { revision } }';

let server: Awaited<ReturnType<typeof serve>>;
let heavy: Client;
let other: Client;

beforeAll(async () => {
  const env = {
    NODE_OPTIONS: '--max-old-space-size=512',
    DATABASE_URL: await createDatabase(),
    SETTINGS_JWT_SECRET: JWT_SECRET,
    SETTINGS_LIMITS: 'stallTimeoutMs=6000,lockTimeoutMs=3000',
  };
  server = await serve({ cwd: temporaryFolder(), env });
  [heavy, other] = [await server.signIn('--domain', 'heavy'), await server.signIn('--domain', 'other')];
  await other.set('a', '1');
});

afterEach(async () => {
  expect([await other.value('a'), server.output.stderr]).toEqual(['1', '']);
});

const initOf = (payload: object) => Buffer.from(JSON.stringify({ type: 'connection_init', payload }));

/** `ask` gives the server's next message as text, or the code and the reason with which it has closed. */
async function open(parameters: object) {
  const socket = new WebSocket(`${server.url.replace('http', 'ws')}/graphql`, 'graphql-transport-ws', {
    generateMask: (mask) => void mask.fill(0),
  });
  cleanUp(() => socket.terminate());
  const closed = new Promise<string>((resolve) =>
    socket.on('close', (code, reason) => resolve(`${code} ${String(reason)}`)),
  );
  let onAnswer: (text: string) => void;
  socket.on('message', (data: Buffer) => data.includes('"complete"') || onAnswer(data.toString()));
  const ask = (message: object | Buffer) => {
    socket.send(Buffer.isBuffer(message) ? message : JSON.stringify(message), { binary: false });
    const answer = new Promise<string>((resolve) => (onAnswer = resolve));
    return Promise.race([closed, answer]);
  };
  await once(socket, 'open');
  return { socket, closed, ask, greeting: await ask(Buffer.isBuffer(parameters) ? parameters : initOf(parameters)) };
}

let ids = 0;
const operation = (query: string, variables: object) => ({
  type: 'subscribe',
  id: `${ids++}`,
  payload: { query, variables },
});
const writeOf = (count: number) =>
  operation(APPLY, { changes: range(count).map((n) => ({ name: `n${n}`, value: 'v'.repeat(MiB) })) });

it('refuses long connection parameters, which it would keep', LONG, async () => {
  const init = initOf({ PADDING });
  for (const { greeting } of await Promise.all(range(40).map(() => open(init))))
    expect(greeting).toMatch(/^1009 The connection parameters/);
});

it('refuses subscriptions that would keep long messages', LONG, async () => {
  const { ask } = await open(heavy.headers);
  for (const _ of range(20)) {
    expect(await ask(operation(WATCH, { PADDING }))).toContain('far longer');
    expect(await ask(operation(WATCH, { names: [PADDING] }))).toContain('limits.streamsPerCaller');
  }
});

it('outlives 40 writes of 15 MiB at once', LONG, async () => {
  const message = Buffer.from(JSON.stringify(writeOf(15)));
  const sockets = await Promise.all(range(40).map(() => open(heavy.headers)));
  const answers = await Promise.all(sockets.map(({ ask }) => ask(message)));
  const outcomes = answers.map((text) => /"applied":true|limits\.\w+/.exec(text)?.[0] ?? text);
  expect(new Set([...outcomes, 'limits.inFlightBytes'])).toEqual(new Set(['"applied":true', 'limits.inFlightBytes']));
});

it("holds unfinished messages to their domain's part, and ends their senders", LONG, async () => {
  const sockets = await Promise.all(range(6).map(() => open(heavy.headers)));
  for (const { socket } of sockets) socket.send(PADDING, { fin: false });
  expect(await (await open(other.headers)).ask(writeOf(2))).toContain('"applied":true');
  const codes = await Promise.all(sockets.map(async ({ closed }) => (await closed).slice(0, 4)));
  expect(codes.sort()).toEqual(['1006', '1006', '1013', '1013', '1013', '1013']);
  expect(await (await open(heavy.headers)).ask(writeOf(2))).toContain('"applied":true');
});

it('does not take pings for a long message', LONG, async () => {
  const { socket, ask } = await open(heavy.headers);
  const holders = await Promise.all(range(2).map(() => open(heavy.headers)));
  for (const holder of holders) await new Promise((sent) => holder.socket.send(PADDING, { fin: false }, sent));
  for (const _ of range(2000)) await (socket.ping('p'.repeat(100)), once(socket, 'pong'));
  expect(await ask(operation('{ settingRevision }', {}))).toContain('settingRevision');
});

it.each([100_000, 5_000_000])('refuses %i changes before it looks at any', async (count) => {
  const changes = Array(count).fill({});
  expect(await (await open(heavy.headers)).ask(operation(APPLY, { changes }))).toContain('limits.changesPerWrite');
});
