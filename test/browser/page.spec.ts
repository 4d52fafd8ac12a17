import { readFileSync } from 'node:fs';
import { beforeAll, describe, expect, it } from 'vitest';
import { SettingUiModule } from '../../src';
import { button, inspect, rowOf, save, shows, useBrowser } from '../support/browser';
import { serve, temporaryFolder } from '../support/command';
import { createDatabase } from '../support/database';
import { examples, type Host, startHost } from '../support/host';
import { startLaxHost } from '../support/lax-host';

const PICKING = '/settings#category=picking';
const LIMIT = 'batch-picking-limit';

const open = useBrowser();
let host: Host;

const newClient = () => host.client({ domain: { id: crypto.randomUUID(), name: 'Acme Logistics' } });
const limitOf = (page: Awaited<ReturnType<typeof open>>) => page.getByLabel('Batch picking limit', { exact: true });

describe.each([
  ['GraphQL', undefined],
  ['REST', '/api/settings/api'],
])('over %s', (_, endpoint) => {
  beforeAll(async () => {
    const listPartners = () => [{ id: 'globex', name: 'Globex' }];
    const imports = [...examples(), SettingUiModule.register({ endpoint })];
    host = await startHost({ options: { listPartners, rest: endpoint !== undefined }, imports });
  });

  it("stops at a blocker, a rule between settings and a server's validator, and saves past a warning", async () => {
    const client = newClient();
    await client.setAll({ 'enable-bin-picking': 'true', 'wave-max-orders': '80' });
    const page = await open(client, PICKING);
    await limitOf(page).fill('5000');
    await shows(rowOf(page, LIMIT), 'must be a number between 1 and 1000');
    await shows(page.locator('.save-bar'), 'between 1 and 1000');
    expect(await button(page, 'Review and save').isDisabled()).toBe(true);
    await inspect(page, 'blocker');

    await limitOf(page).fill('600');
    await page.getByLabel('Wave min orders', { exact: true }).fill('90');
    await shows(rowOf(page, 'wave-min-orders'), 'cannot be above Wave max orders (80)');
    expect(await button(page, 'Review and save').isDisabled()).toBe(true);
    await page.getByLabel('Wave min orders', { exact: true }).fill('10');
    await page.locator('.save-bar[aria-busy=false]').waitFor();
    await shows(rowOf(page, LIMIT), 'Batches over 500 slow picking down');
    await inspect(page, 'warning');

    await button(page, 'Review and save').click();
    await page.getByLabel('Comment').fill('Peak season');
    await shows(page.getByRole('dialog'), '600 orders');
    await inspect(page, 'review');
    await page.keyboard.press('Enter');
    await shows(page.locator('.notice'), 'Saved 2 changes');
    expect((await client.history()).items.slice(0, 2)).toMatchObject([
      { revision: 2, comment: 'Peak season' },
      { revision: 2, after: '600' },
    ]);
  });

  it('shows both values when two tabs edit one setting, and loses neither', async () => {
    const client = newClient();
    const [first, second] = [await open(client, PICKING), await open(client, PICKING)];
    await limitOf(first).fill('200');
    await limitOf(second).fill('300');
    await first.getByLabel('Enable bin picking', { exact: true }).check();
    await save(first);

    await expect
      .poll(() => second.locator('.conflict').innerText())
      .toMatch(/Theirs\s+200 orders\s+Yours\s+300 orders/);
    expect([
      await limitOf(second).inputValue(),
      await second.getByLabel('Enable bin picking', { exact: true }).isChecked(),
    ]).toEqual(['300', true]);
    expect(await button(second, 'Review and save').isDisabled()).toBe(true);
    await inspect(second, 'conflict');
    await button(second, 'Keep mine').click();
    await save(second);
    expect(await client.value(LIMIT)).toBe('300');
  });

  it("sets and resets a partner's override, keeps its place, and asks before edits are left", async () => {
    const client = newClient();
    await client.set(LIMIT, '200');
    const page = await open(client, PICKING);
    const asked: string[] = [];
    page.on('dialog', (dialog) => void (asked.push(dialog.type()), dialog.dismiss()));
    await limitOf(page).click();
    await limitOf(page).fill('7');
    await page.getByLabel('Values for').selectOption('Globex');
    await page.evaluate('setTimeout(() => location.reload())');
    await expect.poll(() => asked).toEqual(['confirm', 'beforeunload']);
    await button(page, 'Discard').click();

    await page.getByLabel('Values for').selectOption('Globex');
    await limitOf(page).fill('50');
    await save(page);
    await page.reload();
    await shows(rowOf(page, LIMIT), 'Set for this partner');
    await inspect(page, 'partner');
    expect([await client.value(LIMIT), await client.value(LIMIT, 'globex')]).toEqual(['200', '50']);
    await page.getByLabel('Values for').selectOption('The whole domain');
    await shows(rowOf(page, LIMIT), 'Different for 1 partner');
    await page.goBack();
    await shows(rowOf(page, LIMIT), 'Set for this partner');
    await button(page, 'Reset Batch picking limit').click();
    await save(page);
    expect([await limitOf(page).inputValue(), await client.value(LIMIT, 'globex')]).toEqual(['200', '200']);
  });

  it('reverts one setting or the domain, after a preview', async () => {
    const client = newClient();
    await client.apply(
      [
        { name: LIMIT, value: '200' },
        { name: 'allowed-carriers', value: '["DHL","UPS"]' },
      ],
      { comment: 'First set-up' },
    );
    await client.setAll({ [LIMIT]: '300', 'enable-bin-picking': 'true' });
    const page = await open(client, PICKING);
    await button(page, 'History of Batch picking limit').click();
    await button(page, 'Go back to before this: revision 2').click();
    await shows(page.getByRole('dialog'), 'This will make 1 change');
    await inspect(page, 'revert');
    await button(page, 'Revert').click();
    await expect.poll(() => limitOf(page).inputValue()).toBe('200');

    await page.getByRole('link', { name: 'History' }).click();
    await shows(page.locator('main'), 'First set-up');
    await inspect(page, 'history');
    await button(page, 'Go back to before this: revision 1').click();
    await button(page, 'Revert').click();
    await shows(page.locator('.notice'), 'Reverted 3 changes');
    expect(await client.stored()).toEqual({});
  });

  it('imports a dropped file after a preview of its changes and bad rows, and exports', async () => {
    const client = newClient();
    const page = await open(client, '/settings#view=files');
    await page.locator('.drop').waitFor();
    await inspect(page, 'files');
    const drop = async (content: string) => {
      const dataTransfer = await page.evaluateHandle(
        `{ const data = new DataTransfer(); data.items.add(new File([${JSON.stringify(content)}], 'site.csv')); data }`,
      );
      await page.locator('.drop').dispatchEvent('drop', { dataTransfer });
    };
    await drop(`name,value\nwave-max-orders,70\n${LIMIT},5000`);
    await shows(page.getByRole('dialog'), 'Row 3: Batch picking limit must be');
    expect(await button(page, 'Import').isDisabled()).toBe(true);
    await inspect(page, 'import');
    await button(page, 'Cancel').click();

    await drop('name,value\nenable-order-sync,true\nwave-max-orders,70\norder-sync-url,');
    await shows(page.getByRole('dialog'), 'Rows 2, 4: Order sync cannot be on');
    await button(page, 'Cancel').click();

    await drop('name,value\nwave-max-orders,70');
    await button(page, 'Import').click();
    await shows(page.locator('.notice'), 'Imported 1 change');
    const [download] = await Promise.all([page.waitForEvent('download'), button(page, 'CSV for spreadsheets').click()]);
    expect(readFileSync(await download.path(), 'utf8')).toMatch(/^\ufeffname.*wave-max-orders,70/s);
    const [workbook] = await Promise.all([
      page.waitForEvent('download'),
      button(page, 'Excel workbook (XLSX)').click(),
    ]);
    const { changes } = await newClient().import(
      workbook.suggestedFilename(),
      readFileSync(await workbook.path()),
      true,
    );
    expect(changes).toContainEqual(expect.objectContaining({ name: 'wave-max-orders', after: '70' }));
    await inspect(page, 'files');
  });

  it('leads from a finding of the audit to its field, and filters and searches', async () => {
    const client = newClient();
    await (
      await startLaxHost(host)
    ).settings.apply(
      Object.entries({ 'default-location': 'Nowhere', 'enable-bin-picking': 'yes', [LIMIT]: '600' }).map(
        ([name, value]) => ({ name, value }),
      ),
      client.identity,
    );
    const page = await open(client, '/settings#view=audit');
    await shows(page.locator('main'), '2 problems and 1 warning');
    await inspect(page, 'audit');
    await button(page, 'Show Default location').click();
    expect(await page.locator('input:focus').inputValue()).toBe('Nowhere');

    const titles = () => page.locator('.setting .title').allInnerTexts();
    await button(page, 'Invalid').click();
    await expect.poll(titles).toEqual(['Enable bin picking', 'Default location']);
    await inspect(page, 'invalid');
    await button(page, 'Changed').click();
    await page.getByRole('searchbox').fill('PICKING batch');
    await expect.poll(titles).toEqual(['Batch picking limit']);
    await page.getByRole('searchbox').fill('forklift');
    await shows(page.locator('main'), 'Nothing matches');
    await inspect(page, 'empty');
  });

  it('gives a reader nothing to change', async () => {
    const client = newClient();
    await client.set(LIMIT, '200');
    const page = await open(client.but({ privileges: ['setting:query'] }), PICKING);
    await shows(page.locator('.top'), 'Read only');
    expect([await page.locator('.setting input:enabled').count(), await button(page, /Reset|Add/).count()]).toEqual([
      0, 0,
    ]);
    await inspect(page, 'read-only');
  });

  it('keeps edits while it is offline, and recovers by itself', async () => {
    const client = newClient();
    const page = await open(client, PICKING, /ERR_INTERNET_DISCONNECTED/);
    await limitOf(page).fill('250');
    await page.context().setOffline(true);
    await shows(page.locator('main'), 'cannot be reached');
    await inspect(page, 'offline');
    await page.context().setOffline(false);
    await page.locator('.banner').waitFor({ state: 'detached' });
    await save(page);
    expect(await client.value(LIMIT)).toBe('250');
  });
});

it("opens signed in from the server's link, and otherwise says how to get a token", async () => {
  const server = await serve({ cwd: temporaryFolder(), env: { DATABASE_URL: await createDatabase() } });
  const visitor = { url: server.url, headers: {} };
  const [link, token] = /\/settings#token=(\S+)/.exec(server.output.stdout)!;
  const page = await open(visitor, link);
  await shows(page.locator('.top'), 'demo');
  expect(page.url()).not.toContain(token);

  const stranger = await open(visitor, '/settings', /401/);
  await stranger.getByText('npx setting-base token').waitFor();
  await inspect(stranger, 'signed-out');
  await stranger.getByLabel('Access token').fill(token!);
  await button(stranger, 'Sign in').click();
  await shows(stranger.locator('.top'), 'demo');
});
