import { beforeAll, expect, it } from 'vitest';
import { defineSetting, s, SettingUiModule } from '../../src';
import { button, inspect, rowOf, save, shows, useBrowser } from '../support/browser';
import { encryptionKeys } from '../support/builds';
import { type Host, startHost } from '../support/host';

const settings = [
  ...Object.entries({
    rate: s.number(),
    count: s.integer(),
    price: s.decimal(),
    wait: s.duration(),
    tiers: s.array(s.object({ upTo: s.number() })),
    cutoff: s.datetime(),
  }).map(([name, schema]) => defineSetting({ name, schema })),
  defineSetting({ name: 'weight', schema: s.number(), suggest: () => [{ value: '1.125' }] }),
  defineSetting({
    name: 'mail',
    secret: true,
    schema: s.object({ host: s.text(), password: s.text(), proxy: s.object({ host: s.text(), port: s.integer() }) }),
  }),
];

const open = useBrowser();
let host: Host;
beforeAll(async () => {
  host = await startHost({ settings, options: { encryptionKeys }, imports: [SettingUiModule.register()] });
});

it('takes numbers as a German writes them, and asks about one that has two meanings', async () => {
  const client = host.client();
  await client.setAll({ tiers: '[{"upTo":0.125}]' });
  const page = await open(client, '/settings', undefined, { locale: 'de-DE' });
  const field = (name: string) => page.getByLabel(name, { exact: true });
  expect(await field('Up to, Zeile 1').inputValue()).toBe('0,125');
  for (const [name, text] of Object.entries({
    Rate: '2,5',
    Price: '1.234,50',
    Wait: '1,5',
    Count: '1.000',
    Weight: '1.250',
    'Up to, Zeile 1': '2.500',
  })) {
    await field(name).clear();
    await field(name).pressSequentially(text);
  }
  await shows(rowOf(page, 'count'), 'Meinen Sie 1000 oder 1?');
  await shows(rowOf(page, 'tiers'), 'Meinen Sie 2500 oder 2,5?');
  await page.locator('.save-bar[aria-busy=false]').waitFor();
  expect([
    await page.locator('.setting .blocker').count(),
    await button(page, 'Prüfen und speichern').isDisabled(),
  ]).toEqual([3, true]);
  await inspect(page, 'de-question');

  await button(rowOf(page, 'count'), '1000').click();
  await button(rowOf(page, 'weight'), '1250').click();
  await button(rowOf(page, 'tiers'), '2,5').click();
  await save(page, 'Prüfen und speichern', 'Speichern');
  expect(await client.stored()).toEqual({
    rate: '2.5',
    price: '1234.50',
    wait: '1.5m',
    count: '1000',
    weight: '1250',
    tiers: '[{"upTo":2.5}]',
  });
  await page.reload();
  expect(await Promise.all(['Rate', 'Price', 'Wait'].map((name) => field(name).inputValue()))).toEqual([
    '2,5',
    '1234,50',
    '1,5',
  ]);
});

it.each([
  ['en-GB', '1,250', 'Do you mean 1250 or 1.25?'],
  ['en-GB', '2,5', 'Rate must be a number'],
  ['en-GB', '1,250.5', '1250.5'],
  ['en-GB', '1.250', '1.25'],
  ['ko-KR', '１２', '12'],
  ['de-DE', '1,250', '1.25'],
  ['de-DE', '2.5', '2.5'],
  ['de-DE', '10²', 'Rate muss eine Zahl sein'],
  ['de-CH', '1’250.5', '1250.5'],
  ['fr-FR', '1 250,5', '1250.5'],
])('reads the number of a visitor in %s who types %s as "%s"', async (locale, typed, outcome) => {
  const client = host.client();
  const page = await open(client, '/settings', undefined, { locale });
  await page.getByLabel('Rate', { exact: true }).fill(typed);
  if (outcome.includes(' ')) return shows(rowOf(page, 'rate'), outcome);
  await page.locator('.save-bar .primary').click();
  await page.locator('dialog .primary').click();
  await expect.poll(() => client.value('rate')).toBe(outcome);
});

it('says at the field that a local time does not exist, and asks which is meant of one that comes twice', async () => {
  const client = host.client();
  const page = await open(client, '/settings', undefined, { timezoneId: 'Europe/Berlin' });
  const cutoff = page.getByLabel('Cutoff', { exact: true });
  await cutoff.fill('2027-03-28T02:30');
  await shows(rowOf(page, 'cutoff'), 'does not exist in Europe/Berlin');
  await cutoff.blur();
  await page.locator('.save-bar[aria-busy=false]').waitFor();
  expect([await cutoff.inputValue(), await button(page, 'Review and save').isDisabled()]).toEqual([
    '2027-03-28T02:30',
    true,
  ]);

  await shows(page.locator('.save-bar'), 'Cutoff: This time');
  await cutoff.press('Backspace');
  await shows(rowOf(page, 'cutoff'), 'must be a real date with its time');

  await cutoff.fill('2027-10-31T02:30');
  await shows(rowOf(page, 'cutoff'), 'comes twice');
  await inspect(page, 'time-twice');
  await button(page, 'The later (UTC+01:00)').click();
  await save(page);
  expect(await client.value('cutoff')).toBe('2027-10-31T01:30:00.000Z');
  await shows(rowOf(page, 'cutoff'), 'Europe/Berlin (UTC+01:00)');
});

it('says that a secret object is replaced as a whole, and names each part that would be left empty', async () => {
  const client = host.client();
  await client.set('mail', '{"host":"a","password":"b"}');
  const page = await open(client);
  await shows(rowOf(page, 'mail'), 'replaced as a whole');
  await page.getByLabel('Password', { exact: true }).fill('new');
  await page.getByLabel('Port', { exact: true }).fill('25');
  const warning = 'The whole secret will be replaced. These parts would be left empty: Host, Proxy › Host.';
  await shows(rowOf(page, 'mail'), warning);
  await inspect(page, 'secret-object');
  await button(page, 'Review and save').click();
  await shows(page.getByRole('dialog'), warning);
});
