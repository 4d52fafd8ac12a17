import { once } from 'node:events';
import { createServer, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { afterEach, expect, it, vi } from 'vitest';
import { createSettingClient } from '../../src/client';
import { cleanUp } from '../support/cleanup';

// What a client meets between itself and the API. A plain server stands in for the proxy.

afterEach(() => void vi.useRealTimers());

async function serve(answer: (response: ServerResponse) => unknown) {
  const open = new Set<ServerResponse>();
  const server = createServer((_, response) => {
    open.add(response.on('close', () => open.delete(response)));
    answer(response);
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  cleanUp(() => server.close().closeAllConnections());
  return { open, client: createSettingClient({ url: `http://127.0.0.1:${(server.address() as AddressInfo).port}` }) };
}

const event = (revision: number) => `data: {"revision":${revision},"names":["한"]}\n\n`;
const METHODS = ['listValues', 'exportFile', 'streamEvents'] as const;

it.each([
  [200, 'text/html', '<!doctype html><h1>Sign in</h1>', 'FAILED'],
  [404, 'text/plain', 'Not found', 'FAILED'],
  [401, 'text/html', '<h1>Sign in</h1>', 'UNAUTHENTICATED'],
  [413, 'text/html', '<h1>Too large</h1>', 'BAD_USER_INPUT'],
  [429, 'application/json', '{"code":429,"message":"Slow down","violations":"many"}', 'FAILED'],
  [502, 'text/html', '<h1>Bad gateway</h1>', 'OFFLINE'],
])("throws for a proxy's %i in %s", async (status, type, body, code) => {
  const { client } = await serve((response) => response.writeHead(status, { 'content-type': type }).end(body));
  for (const method of METHODS) await expect(client[method]()).rejects.toMatchObject({ code, status, violations: [] });
});

it.each(['', 'OK', 'null', '{"revision":'])('throws for a 200 with the body %j', async (body) => {
  const { client } = await serve((response) => response.end(body));
  await expect(client.getRevision()).rejects.toMatchObject({ code: 'FAILED', status: 200 });
});

it.each([
  ['before the answer', (response: ServerResponse) => response.destroy()],
  ['in the body', (response: ServerResponse) => response.write(':', () => response.destroy())],
])('throws OFFLINE, with the cause, when the connection breaks %s', async (_, answer) => {
  const { client } = await serve(answer);
  const drain = async () => {
    for await (const _event of await client.streamEvents());
  };
  for (const call of [() => client.listValues(), () => client.exportFile(), drain])
    await expect(call()).rejects.toMatchObject({ code: 'OFFLINE', status: 0, cause: expect.any(Error) });
});

it.each(METHODS)("rejects %s with an aborted signal's reason, and closes the connection", async (method) => {
  const { client, open } = await serve((response) => response.flushHeaders());
  const reason = new Error('No longer needed');
  await expect(client[method]({}, { signal: AbortSignal.abort(reason) })).rejects.toBe(reason);

  const controller = new AbortController();
  const outcome = client[method]({}, { signal: controller.signal }).catch((error) => error);
  await expect.poll(() => open.size).toBe(1);
  controller.abort(reason);
  expect(await outcome).toBe(reason);
  await expect.poll(() => open.size).toBe(0);
});

it('passes its credentials to fetch, and finds the files beside a relative address', async () => {
  const fetch = vi.fn(async (_url: string, _init: RequestInit) => Response.json({ mediaPath: '/files' }));
  await createSettingClient({ url: '/settings/api', credentials: 'include', fetch }).downloadFile({ id: 'a' });
  expect(fetch.mock.calls).toMatchObject([
    ['/settings/api/context', { credentials: 'include' }],
    ['/files/a', { credentials: 'include' }],
  ]);
});

it('reads events however they are cut, and ends when the server does', async () => {
  const bytes = Buffer.from(`:\n\n${event(1)}:\n\n${event(2)}`);
  for (const pieces of [[bytes], Array.from(bytes, (byte) => Buffer.of(byte))]) {
    const fetch = async () => new Response(ReadableStream.from(pieces));
    const heard = [];
    for await (const each of await createSettingClient({ url: '', fetch }).streamEvents()) heard.push(each);
    expect(heard).toEqual([1, 2].map((revision) => ({ revision, names: ['한'] })));
  }
});

it('closes a stream when its reader breaks out, returns before the first event, or aborts', async () => {
  const { client, open } = await serve((response) => response.write(`:\n\n${event(1)}`));
  for await (const _event of await client.streamEvents()) break;
  await expect.poll(() => open.size).toBe(0);

  await (await client.streamEvents())[Symbol.asyncIterator]().return?.();
  await expect.poll(() => open.size).toBe(0);

  const controller = new AbortController();
  const events = (await client.streamEvents({}, { signal: controller.signal }))[Symbol.asyncIterator]();
  await events.next();
  controller.abort();
  await expect.poll(() => open.size).toBe(0);
  await expect(events.next()).rejects.toMatchObject({ name: 'AbortError' });
});

/** A stream that the test feeds by hand, under a clock that the test moves. */
function fakeStream() {
  vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'] });
  let feed!: ReadableStreamDefaultController;
  const body = new ReadableStream({ start: (controller) => void (feed = controller) });
  const fetch = async (_url: string, { signal }: RequestInit) => {
    signal!.addEventListener('abort', () => feed.error(signal!.reason));
    return new Response(body);
  };
  return {
    opening: createSettingClient({ url: '', fetch }).streamEvents(),
    write: (text: string) => feed.enqueue(Buffer.from(text)),
  };
}

it('does not take a stream that a proxy holds back for an open one', async () => {
  const outcome = fakeStream().opening.catch((error) => error);
  await vi.advanceTimersByTimeAsync(35_000);
  expect(await outcome).toMatchObject({ code: 'OFFLINE' });
});

it("throws OFFLINE after 35 s of silence, but not for a slow reader or between the server's comments", async () => {
  const { opening, write } = fakeStream();
  write(':\n\n');
  const events = (await opening)[Symbol.asyncIterator]();
  await vi.advanceTimersByTimeAsync(60_000);

  const first = events.next();
  for (const text of [':\n\n', ':\n\n', event(1)]) {
    await vi.advanceTimersByTimeAsync(30_000);
    write(text);
  }
  expect((await first).value).toMatchObject({ revision: 1 });

  const second = events.next().catch((error) => error);
  await vi.advanceTimersByTimeAsync(35_000);
  expect(await second).toMatchObject({ code: 'OFFLINE' });
});
