import { get } from 'node:http';
import request from 'supertest';
import { describe, expect, it, vi } from 'vitest';
import { type HostOptions, PLATFORMS, startHost } from '../../support/host';
import { RestClient } from '../../support/rest';

describe.each(PLATFORMS)('server-sent events on %s', (platform) => {
  const start = (more: HostOptions = {}) => startHost({ platform, options: { rest: true, graphql: false }, ...more });

  it("bring another instance's write from the moment that they are open, with the host's CORS headers", async () => {
    const host = await start({ configure: (app) => app.enableCors({ origin: 'https://front.example' }) });
    const client = host.client();
    const { events, response } = await new RestClient(client).events('?token=for-a-guard', {
      origin: 'https://front.example',
    });
    await (await start({ database: host.database })).settings.set('a\u2028b', '1', client.identity);
    await expect.poll(() => events).toEqual([{ revision: 1, names: ['a\u2028b'] }]);
    expect(response.headers).toMatchObject({
      'content-type': 'text/event-stream; charset=utf-8',
      'cache-control': 'no-store, no-transform',
      'x-accel-buffering': 'no',
      'access-control-allow-origin': 'https://front.example',
    });
  });

  it('keep a silent stream alive with comments, and end at once for HEAD', async () => {
    const rest = new RestClient((await start()).client());
    await request(rest.base).head('/events').set(rest.client.headers).expect(200);

    const real = setInterval;
    const spy = vi
      .spyOn(globalThis, 'setInterval')
      .mockImplementation((work, ms) => real(work, ms === 15_000 ? 10 : ms));
    const { response, events } = await rest.events().finally(() => spy.mockRestore());
    let received = '';
    response.on('data', (text) => (received += text));
    await expect.poll(() => received).toMatch(/^(:\n\n){3,}$/);
    expect(events).toEqual([]);
  });

  it('are refused with a status, and end with a refusal when the sign-in expires', async () => {
    const host = await start();
    expect((await new RestClient(host.client({ privileges: [] })).send('get', '/events')).status).toBe(403);
    const stream = await new RestClient(host.client({ expiresAt: new Date(Date.now() + 3000) })).events();
    await expect.poll(() => stream.ended).toBe(true);
    expect(stream.refusals).toMatchObject([{ statusCode: 401, code: 'UNAUTHENTICATED' }]);
  });

  it('give a slow client fewer events, and let go of it when the application stops', async () => {
    const host = await start({ forceCloseConnections: false });
    const client = host.client();
    const rest = new RestClient(client);
    const [slow, stalled, idle] = [await rest.events(), await rest.events(), await rest.events('?names=other')];
    for (const { response } of [slow, stalled]) response.pause();
    const names = Array.from({ length: 500 }, (_, n) => `${n}`.padEnd(250, '한'));
    const WRITES = 45;
    for (let n = 0; n < WRITES; n++)
      await host.settings.apply(
        names.map((name) => ({ name, value: `${n}` })),
        client.identity,
      );
    slow.response.resume();
    await expect.poll(() => slow.events.at(-1)?.revision).toBe(WRITES);
    expect(slow.events.length).toBeLessThan(WRITES);

    await host.close();
    await expect.poll(() => [slow.ended, idle.ended]).toEqual([true, true]);
  });

  it('hold nothing for a client that has left, even while it was being identified', async () => {
    let admit!: () => void;
    const admitted = new Promise<void>((resolve) => (admit = resolve));
    const waiting: any[] = [];
    const guard = {
      canActivate: (execution: any) => (waiting.push(execution.getArgByIndex(0).socket), admitted.then(() => true)),
    };
    const host = await start({ options: { rest: true, graphql: false, guards: [guard], cache: { maxDomains: 1 } } });
    const [early, late] = [host.client(), host.client()];
    const call = get(`${host.url}/settings/api/events`, { headers: early.headers }).on('error', () => undefined);
    await expect.poll(() => waiting.length).toBe(1);
    call.destroy();
    await expect.poll(() => waiting[0].destroyed).toBe(true);
    admit();
    (await new RestClient(late).events()).response.destroy();

    // A domain that is being watched stays in memory, whatever the cache's bound, and so needs no load.
    for (const { identity } of [early, late]) {
      await expect
        .poll(async () => {
          await host.settings.snapshot({ domain: 'another' });
          const { misses } = host.settings.status().cache;
          await host.settings.snapshot(identity);
          return host.settings.status().cache.misses - misses;
        })
        .toBe(1);
    }
  });
});
