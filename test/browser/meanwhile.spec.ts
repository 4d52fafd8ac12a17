// What is saved is what the visitor saw, whatever has changed since the page was loaded.
import type { Page, Route } from 'playwright-core';
import { beforeAll, expect, it } from 'vitest';
import { SettingUiModule } from '../../src';
import { button, rowOf, shows, useBrowser } from '../support/browser';
import type { Host } from '../support/host';
import { startLaxHost } from '../support/lax-host';
import { globally, site, startLevelled } from '../support/levels';

const open = useBrowser();
const field = (page: Page, name: string) => page.getByLabel(name, { exact: true });
const dialogOf = (page: Page) => page.getByRole('dialog');
let host: Host;
beforeAll(async () => {
  host = await startLevelled({}, { imports: [SettingUiModule.register({ endpoint: '/api/settings/api' })] });
});

it.each([
  ['domain', '', { domain: { id: 'another' } }],
  ['user', '#level=mine', { user: { id: 'u-bob' } }],
])('saves nothing when the cookie has become that of another %s', async (_, place, other) => {
  const client = host.client();
  const page = await open(client, `/settings${place}`);
  await field(page, 'Theme').selectOption('dark');
  await Promise.all([page.waitForResponse('**/context'), button(page, 'Review and save').click()]);
  await page.context().setExtraHTTPHeaders(client.but(other).headers);
  await button(page, 'Save').click();
  await shows(dialogOf(page), 'Nothing was saved');
  for (const each of [client, client.but(other)]) expect((await each.history()).items).toEqual([]);
});

it("follows a host's headers to another domain while events come from the first", async () => {
  const [first, second] = [host.client(), host.client({ domain: { id: 'second', name: 'Second Ltd' } })];
  const page = await open({ url: first.url, headers: {} }, '/settings', /401/);
  await button(page, 'Sign in').waitFor();
  const signIn = `window.given = ${JSON.stringify(first.headers)}; document.querySelector('setting-editor').headers = () => given`;
  await Promise.all([page.waitForResponse('**/events'), page.evaluate(signIn)]);
  await first.set('high', '9');
  await expect.poll(() => field(page, 'High').inputValue()).toBe('9');
  await page.evaluate(`given = ${JSON.stringify(second.headers)}`);
  await shows(page.locator('.top'), 'Second Ltd');
});

it('reviews a reset and a lock against what is inherited now, and stops if that changes again', async () => {
  const client = host.client();
  await client.set('high', '10');
  const page = await open(client);
  await button(page, 'Reset High').click();
  await button(page, 'Lock Doors').click();
  await host.settings.apply(
    [
      { name: 'high', value: '12' },
      { name: 'doors', value: '5' },
    ],
    globally,
  );
  await button(page, 'Review and save').click();
  await expect.poll(() => dialogOf(page).innerText()).toMatch(/to\s+12 \(inherited\).*from\s+5\s+to\s+4/s);

  // The page learns nothing until Save has been pressed.
  const held: Route[] = [];
  await page.route('**/context', (route) => void held.push(route));
  await host.settings.set('high', '13', globally);
  await button(page, 'Save').click();
  await page.route('**/context', (route) => route.continue());
  for (const route of held) await route.continue();
  await shows(dialogOf(page), 'changed meanwhile');
  await shows(dialogOf(page), '13 (inherited)');
  await button(page, 'Save').click();
  await expect.poll(() => client.stored()).toEqual({ doors: '4' });
});

it("keeps what a site's reset would give up to date", async () => {
  const client = host.client();
  await client.apply([{ name: 'doors', value: '9', level: site('kl') }]);
  const page = await open(client, '/settings#level=site:kl');
  for (const value of ['6', '7']) {
    await client.set('doors', value);
    await shows(rowOf(page, 'doors'), `Otherwise: ${value}`);
  }
});

it('gives up own edits at once when the host turns the editor to the domain', async () => {
  const page = await open(host.client());
  const setMine = (mine: boolean) => page.evaluate(`document.querySelector('setting-editor').mine = ${mine}`);
  await setMine(true);
  await shows(page.locator('h1'), 'My settings');
  await field(page, 'Theme').selectOption('dark');
  await page.route('**/context', () => undefined);
  await setMine(false);
  await page.locator('.save-bar').waitFor({ state: 'detached' });
  expect(await page.evaluate("document.querySelector('setting-editor').hasUnsavedChanges")).toBe(false);
});

it("shows no revision of the earlier domain when the new domain's history cannot be loaded", async () => {
  const client = host.client();
  await client.set('high', '9');
  const page = await open(client, '/settings#view=history', /ERR_FAILED/);
  await page.locator('.revision').waitFor();
  await page.route('**/api/history*', (route) => route.abort());
  await page.context().setExtraHTTPHeaders(client.but({ domain: { id: 'third' } }).headers);
  await page.evaluate("dispatchEvent(new Event('focus'))");
  await shows(page.locator('main'), 'cannot be reached');
  expect(await page.locator('.revision').count()).toBe(0);
});

it("shows no earlier audit's finding at a mended value when the next audit fails", async () => {
  const client = host.client();
  await (await startLaxHost(host)).settings.apply([{ name: 'fixed', value: 'one' }], client.identity);
  const page = await open(client, '/settings#view=audit', /ERR_FAILED/);
  await shows(page.locator('main'), '1 problem');
  await page.route('**/api/audit*', (route) => route.abort());
  await client.set('fixed', '3');
  await shows(page.locator('main'), 'cannot be reached');
  await page.getByRole('link', { name: 'General' }).click();
  expect(await field(page, 'Fixed').inputValue()).toBe('3');
  expect(await rowOf(page, 'fixed').locator('.message').allInnerTexts()).toEqual([]);
});
