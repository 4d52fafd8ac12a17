import type { Page } from 'playwright-core';
import { expect, it } from 'vitest';
import { SettingUiModule } from '../../src';
import { useBrowser } from '../support/browser';
import { globally, startLevelled } from '../support/levels';

const open = useBrowser();
const highOf = (page: Page) => page.getByLabel('High', { exact: true }).inputValue();

/** Serves the page with its token in the address, as a browser puts no header of a test's on a WebSocket. */
async function start({ endpoint = '/api/graphql', rest = true, socket = true }) {
  const identify = ({ headers }: any) =>
    JSON.parse(decodeURIComponent(headers['x-identity'] ?? headers.authorization?.slice(7) ?? 'null'));
  const host = await startLevelled(
    { rest, identify, connectionHeaders: undefined },
    {
      imports: [SettingUiModule.register({ endpoint })],
      graphql: socket ? { subscriptions: { 'graphql-ws': true } } : {},
    },
  );
  const client = host.client();
  const page = await open({ url: client.url, headers: {} }, '/settings', /401|502|ERR_FAILED|WebSocket/);
  const signIn = async () => {
    await page.goto(`${client.url}/settings#token=${encodeURIComponent(client.headers['x-identity']!)}`);
    await expect.poll(() => highOf(page)).toBe('8');
  };
  return { host, client, page, signIn };
}

it.each([
  ['server-sent events on REST', { endpoint: '/api/settings/api' }, 'events'],
  ['the subscription on GraphQL', {}, 'socket'],
  ['server-sent events on GraphQL with no WebSocket', { socket: false }, 'events'],
])('hears of changes by %s, and does not poll', async (_, served, expected) => {
  const { host, client, page, signIn } = await start(served);
  const [requests, channels]: string[][] = [[], []];
  page.on('request', (request) =>
    request.url().includes('/events') ? channels!.push('events') : requests!.push(request.url()),
  );
  page.on('websocket', () => channels!.push('socket'));
  await page.clock.install();
  await signIn();

  // The page's timers are run ahead, through five turns at which it would poll.
  await expect
    .poll(async () => {
      requests!.length = 0;
      for (let turn = 0; turn < 5; turn++) await page.clock.runFor(2000);
      return requests;
    })
    .toEqual([]);
  await page.clock.pauseAt((await page.evaluate<number>('Date.now()')) + 1000);
  await host.settings.set('high', '9', globally);
  await expect.poll(() => highOf(page)).toBe('9');
  await page.clock.resume();
  await client.set('high', '7');
  await expect.poll(() => highOf(page)).toBe('7');
  expect(new Set(channels)).toEqual(new Set([expected]));
});

it('polls where the host announces nothing, and so sees a global change too', async () => {
  const { host, page, signIn } = await start({ rest: false, socket: false });
  await signIn();
  await host.settings.set('high', '9', globally);
  await expect.poll(() => highOf(page)).toBe('9');
});

it.each([
  ['refuses', (route: any) => route.fulfill({ status: 502 })],
  ['holds back', () => undefined],
])('polls while a proxy %s the events', async (_, proxy) => {
  const { client, page, signIn } = await start({ endpoint: '/api/settings/api' });
  await page.route('**/events', proxy);
  await signIn();
  await client.set('high', '7');
  await expect.poll(() => highOf(page)).toBe('7');
});

it('turns to server-sent events when a proxy lets no WebSocket through', async () => {
  const { client, page, signIn } = await start({});
  await page.routeWebSocket(/graphql/, (socket) => socket.close());
  await page.reload();
  await Promise.all([page.waitForResponse('**/events'), signIn()]);
  await client.set('high', '7');
  await expect.poll(() => highOf(page)).toBe('7');
});
