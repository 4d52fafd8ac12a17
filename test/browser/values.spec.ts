import { beforeAll, expect, it } from 'vitest';
import { defineSetting, s, SettingUiModule } from '../../src';
import { button, inspect, rowOf, save, shows, useBrowser } from '../support/browser';
import { type Host, startHost } from '../support/host';
import { startLaxHost } from '../support/lax-host';
import { globally, startLevelled, user } from '../support/levels';

const settings = [
  defineSetting({ name: 'sender', schema: s.text().email(), default: 'help@example.com' }),
  defineSetting({ name: 'code', schema: s.text().regex(/^(?=A)([A-Z0-9]+-?)+$/) }),
  defineSetting({ name: 'rate', schema: s.number() }),
  defineSetting({ name: 'copies', schema: s.array(s.text({ label: 'Address' }).email()) }),
  defineSetting({ name: 'relay', schema: s.object({ host: s.text(), from: s.text().email() }) }),
];

const open = useBrowser();
let host: Host;
beforeAll(async () => {
  host = await startHost({ settings, imports: [SettingUiModule.register()] });
});

it('refuses at the field what the server would, without waiting for it', async () => {
  const page = await open(host.client());
  await page.getByLabel('Sender', { exact: true }).waitFor();
  await page.route('**/graphql', (route) =>
    route.request().postData()?.includes('mutation') ? undefined : route.continue(),
  );

  await page.getByLabel('Code', { exact: true }).fill(`${'A'.repeat(200)}!`);
  await shows(rowOf(page, 'code'), 'not in the expected format');
  await page.getByLabel('Sender', { exact: true }).fill('ada\u200b@example.com');
  await shows(rowOf(page, 'sender'), 'a zero-width space (U+200B) at position 4');
  await page.getByLabel('Rate', { exact: true }).fill('9007199254740993');
  await shows(rowOf(page, 'rate'), 'would be read as 9007199254740992');
  await button(page, 'Add address').click();
  await shows(rowOf(page, 'copies'), 'must be an email address');
  await inspect(page, 'refused-values');
});

it('shows that a cleared field inherits, keeps typed digits, and drops an empty property that its rules refuse', async () => {
  const client = (await startLaxHost(host)).client();
  await client.setAll({ sender: 'ada@example.com', relay: '{"host":"a","from":""}' });
  const page = await open(client.at(host));
  await page.getByLabel('Sender', { exact: true }).fill('');
  await page.getByLabel('Rate', { exact: true }).fill('3.14159265358979323846');
  await page.getByLabel('Host', { exact: true }).fill('b');
  await button(page, 'Review and save').click();
  await shows(page.getByRole('dialog'), 'help@example.com (default)');
  await inspect(page, 'review-of-cleared');
  await button(page, 'Cancel').click();
  await save(page);
  expect(await client.stored()).toEqual({ rate: '3.14159265358979323846', relay: '{"host":"b"}' });
});

it('shows a deprecated setting only while it has a value, and saves an object with what it took from the default', async () => {
  const schema = s.object({ host: s.text().required(), port: s.integer().required() });
  const changed = await startHost({
    imports: [SettingUiModule.register()],
    settings: [
      defineSetting({ name: 'smtp', schema, default: { host: 'localhost', port: 25 } }),
      ...['old-mode', 'overridden', 'unused'].map((name) =>
        defineSetting({ name, deprecated: 'Use sync-mode', schema: s.text(), default: 'a' }),
      ),
    ],
  });
  const client = (await startLaxHost(changed)).client();
  await client.setAll({ smtp: '{"host":"a"}', 'old-mode': 'b' });
  await client.set('overridden', 'b', 'globex');
  const page = await open(client.at(changed));
  const names = () => page.locator('.setting').evaluateAll((rows) => rows.map((row) => row.getAttribute('data-name')));
  await expect.poll(names).toEqual(['smtp', 'old-mode', 'overridden']);

  await shows(rowOf(page, 'old-mode'), 'Deprecated: Use sync-mode');
  await page.getByLabel('Old mode', { exact: true }).fill('c');
  await page.getByLabel('Host', { exact: true }).fill('b');
  await inspect(page, 'deprecated');
  await button(rowOf(page, 'old-mode'), /Undo/).click();
  await button(rowOf(page, 'old-mode'), /Reset/).click();
  await save(page);
  await expect.poll(names).toEqual(['smtp', 'overridden']);
  expect(await client.at(changed).value('smtp')).toBe('{"host":"b","port":25}');
});

it('shows a global value and a lock, and counts overrides by their kind', async () => {
  const levelled = await startLevelled({}, { imports: [SettingUiModule.register()] });
  const client = levelled.client();
  await levelled.settings.set('smtp', 'a.test', { ...globally, locked: true });
  await levelled.settings.set('high', '9', globally);
  await client.apply([
    { name: 'high', value: '7' },
    { name: 'theme', value: 'dark', level: user('ada') },
  ]);
  const page = await open(client);
  await shows(rowOf(page, 'smtp'), 'Set for all domains');
  await shows(rowOf(page, 'smtp'), 'Locked');
  await shows(rowOf(page, 'high'), 'For all domains: 9');
  await shows(rowOf(page, 'theme'), 'Different for 1 user');
  await client.apply([{ name: 'theme', value: 'light', locked: true }]);
  await shows(rowOf(page, 'theme'), 'Locked');
  expect(await rowOf(page, 'theme').textContent()).not.toContain('Different');
  await inspect(page, 'levels');
});
