import { once } from 'node:events';
import { connect, type OutgoingHttpHeaders } from 'node:http2';
import { text } from 'node:stream/consumers';
import { describe, expect, it, vi } from 'vitest';
import { cleanUp } from '../support/cleanup';
import { examples, startHost } from '../support/host';
import { png } from '../support/media';

async function start() {
  const host = await startHost({
    http2: true,
    forceCloseConnections: false,
    options: { rest: true, graphql: false },
    imports: examples(),
  });
  const client = host.client();
  const session = connect(host.origin).on('error', () => undefined);
  cleanUp(() => session.destroy());
  const open = (method: string, path: string, headers: OutgoingHttpHeaders = {}) =>
    session
      .request({ ':method': method, ':path': `/api/settings${path}`, ...client.headers, ...headers })
      .on('error', () => undefined);
  return { host, client, session, open };
}

describe('HTTP/2 on Fastify', () => {
  it('refuses with no header that it forbids, and ends a request whose body keeps coming', async () => {
    const { open } = await start();
    const warn = vi.spyOn(process, 'emitWarning');
    const real = setTimeout;
    const hurry = vi
      .spyOn(globalThis, 'setTimeout')
      .mockImplementation((work, ms) => real(work, ms === 2000 ? 50 : ms));
    cleanUp(() => [warn, hurry].forEach((spy) => spy.mockRestore()));
    const call = open('PUT', '/api/values/a', { 'content-type': 'text/plain' }).resume();
    call.write('{');
    expect((await once(call, 'response'))[0][':status']).toBe(400);
    expect.soft(warn).not.toHaveBeenCalled();
    await expect.poll(() => call.closed, { timeout: 5000 }).toBe(true);
  });

  it("takes an upload from the server's own origin", async () => {
    const { host, open } = await start();
    const call = open('POST', '/media?setting=company-logo&fileName=a.png', { origin: host.origin }).end(png(2, 2));
    expect(JSON.parse(await text(call))).toMatchObject({ width: 2 });
  });

  it('sends events, and lets go of a stalled client when the application stops', async () => {
    const { host, client, session, open } = await start();
    const [reading, stalled] = [open('GET', '/api/events'), open('GET', '/api/events')];
    await Promise.all([once(reading, 'response'), once(stalled, 'response')]);
    let received = '';
    reading.on('data', (chunk) => (received += chunk));
    // One event is larger than HTTP/2's window and the client's buffer together.
    const changes = Array.from({ length: 500 }, (_, n) => ({ name: `${n}`.padEnd(250, '한'), value: '1' }));
    await host.settings.apply(changes, client.identity);
    await expect.poll(() => received).toMatch(/data: \{"revision":1,.*\}\n\n$/);
    const closed = host.close();
    await expect.poll(() => [reading.closed, stalled.closed], { timeout: 5000 }).toEqual([true, true]);
    session.destroy();
    await closed;
  });
});
