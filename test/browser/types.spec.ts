import { beforeAll, expect, it } from 'vitest';
import { defineSetting, s, SettingUiModule } from '../../src';
import { button, inspect, rowOf, save, shows, useBrowser } from '../support/browser';
import { refusal } from '../support/client';
import { type Host, startHost } from '../support/host';

const carriers = s.multiSelect(['dhl', { value: 'ups', label: 'United Parcel' }, 'gls']);
const BINS = ['A-1', 'A-2', 'B-1'].map((value) => ({ value, label: `Bin ${value}` }));
const suggest = (search: string) => {
  if (search === 'fail') throw new Error('Out of order.');
  return BINS.filter(({ value }) => value.toLowerCase().includes(search.toLowerCase()));
};
const settings = [
  ...Object.entries({
    closing: s.time().max('22:00'),
    wait: s.duration().min('5s'),
    price: s.decimal({ unit: 'EUR' }).gt(0).multipleOf('0.01'),
    brand: s.color(),
    carriers: carriers.max(2),
    rates: s.record(s.decimal({ label: 'Rate' }).required()),
  }).map(([name, schema]) => defineSetting({ name, schema, category: 'plain' })),
  defineSetting({
    name: 'slots',
    category: 'nested',
    schema: s
      .array(s.object({ from: s.time(), length: s.duration(), fee: s.decimal(), carriers }, { label: 'Slot' }))
      .distinct('from'),
  }),
  defineSetting({ name: 'bin', category: 'suggested', schema: s.text(), suggest }),
  defineSetting({ name: 'spares', category: 'suggested', schema: s.array(s.text({ label: 'Spare' })), suggest }),
];

const open = useBrowser();
let host: Host;
let restHost: Host;
beforeAll(async () => {
  host = await startHost({ settings, imports: [SettingUiModule.register()] });
  restHost = await startHost({
    settings,
    database: host.database,
    options: { graphql: false, rest: true },
    imports: [SettingUiModule.register()],
  });
});

it('saves and reloads a value of each type, by keyboard alone', async () => {
  const client = host.client();
  const page = await open(client, '/settings#category=plain');
  const field = (name: string) => page.getByLabel(name, { exact: true });
  const keys = async (...pressed: string[]) => {
    for (const key of pressed)
      await (/^[A-Z][a-z]+([A-Z]\w+)?$/.test(key) ? page.keyboard.press(key) : page.keyboard.type(key));
  };
  const widths = ['Wait', 'Price', 'Brand'].map(async (name) => (await field(name).boundingBox())!.width);
  expect(Math.min(...(await Promise.all(widths)))).toBeGreaterThan(120);
  await field('Closing').focus();
  await keys('0930', 'a');
  await field('Wait').focus();
  await keys('1.5', 'Tab', 'ArrowDown');
  await field('Price').focus();
  await keys('9007199254740993.90');
  await field('Brand').focus();
  await keys('#1A2b3c');
  await field('dhl').focus();
  await keys('Tab', 'Tab', 'Space');
  await field('dhl').focus();
  await keys('Space');
  for (const [key, rate] of [
    ['__proto__', '1.10'],
    ['2', '2.00'],
    ['1', '3'],
  ] as const) {
    await button(page, 'Add row').press('Enter');
    await keys(key, 'Tab', rate);
  }
  await button(page, 'Add row').press('Enter');
  await inspect(page, 'types');
  await save(page);

  expect(await client.stored()).toEqual({
    closing: '09:30',
    wait: '1.5h',
    price: '9007199254740993.90',
    brand: '#1A2b3c',
    carriers: '["dhl","gls"]',
    rates: '{"__proto__":"1.10","2":"2.00","1":"3"}',
  });
  await page.reload();
  const shown = ['Closing', 'Wait', 'Unit of Wait', 'Price', 'Color picker for Brand', 'Key, row 1', 'Rate, row 1'];
  expect(await Promise.all(shown.map((name) => field(name).inputValue()))).toEqual([
    '09:30',
    '1.5',
    'h',
    '9007199254740993.90',
    '#1a2b3c',
    '__proto__',
    '1.10',
  ]);
  await field('Color picker for Brand').fill('#ffcc00');
  expect(await field('Brand').inputValue()).toBe('#ffcc00');
});

it("shows the server's own refusal of each type, without asking it", async () => {
  const client = host.client();
  const page = await open(client, '/settings#category=plain', /ERR_FAILED/);
  await rowOf(page, 'rates').waitFor();
  await page.route('**/graphql', (route) => route.abort());
  for (const [name, typed, text] of [
    ['closing', '22:01', '22:01'],
    ['wait', '4s', '4s'],
    ['wait', '-1', '-1m'],
    ['wait', '1mo', '1mo'],
    ['price', '1,5', '1,5'],
    ['price', '0.011', '0.011'],
    ['price', '0.00', '0.00'],
    ['brand', 'red', 'red'],
  ] as const) {
    await rowOf(page, name).locator('input').first().fill(typed);
    const { message } = await refusal(client.set(name, text));
    await shows(rowOf(page, name), message.slice(name.length));
  }
  for (const name of ['dhl', 'United Parcel', 'gls']) await page.getByLabel(name, { exact: true }).check();
  await shows(rowOf(page, 'carriers'), 'at most 2 items');
  for (const rate of ['1', '2']) {
    await button(page, 'Add row').click();
    await page.keyboard.type('north');
    await page.getByLabel(`Rate, row ${rate}`).fill(rate);
  }
  await shows(rowOf(page, 'rates'), 'North stands twice');
  await inspect(page, 'types-refused');
});

it('shows a duration in one unit, keeps a unit that is chosen first, and takes one that is typed', async () => {
  const client = host.client();
  await client.set('wait', 'PT1H30M');
  const page = await open(client, '/settings#category=plain');
  const [amount, unit] = [page.getByLabel('Wait', { exact: true }), page.getByLabel('Unit of Wait')];
  expect([await amount.inputValue(), await unit.inputValue()]).toEqual(['90', 'm']);
  await amount.fill('');
  await unit.selectOption('s');
  await amount.pressSequentially('45');
  await save(page);
  expect((await client.stored()).wait).toBe('45s');
  await amount.fill('');
  await amount.pressSequentially('5m');
  await save(page);
  expect([(await client.stored()).wait, await amount.inputValue(), await unit.inputValue()]).toEqual(['5m', '5', 'm']);
});

it('gives a time seconds, and keeps them while a part is retyped', async () => {
  const client = host.client();
  await client.setAll({ closing: '05:30', wait: '1h' });
  const page = await open(client, '/settings#category=plain');
  await button(page, 'Add seconds to Closing').click();
  await page.keyboard.press('Backspace');
  await page.keyboard.type('044515');
  const amount = page.getByLabel('Wait', { exact: true });
  await amount.fill('1h30m');
  await page.keyboard.press('Tab');
  expect(await amount.inputValue()).toBe('90');
  await save(page);
  expect(await client.stored()).toEqual({ closing: '04:45:15', wait: '1h30m' });
});

it('edits them in a table, and leaves the other cells as they are written', async () => {
  const client = host.client();
  const first = '{"from":"08:00:30","length":"PT90M","fee":"19.90","carriers":["gls","dhl"]}';
  await client.set('slots', `[${first}]`);
  const page = await open(client, '/settings#category=nested');
  await button(page, 'Add slot').click();
  await page.getByLabel('From, slot 2', { exact: true }).fill('12:00');
  await page.getByLabel('Length, slot 2', { exact: true }).fill('20');
  await page.getByLabel('Carriers, slot 2').getByLabel('United Parcel').check();
  await inspect(page, 'types-nested');
  await button(page, 'Review and save').click();
  await shows(page.getByRole('dialog'), 'Carriers: United Parcel');
  await button(page, 'Save').click();
  await expect
    .poll(async () => (await client.stored()).slots)
    .toBe(`[${first},{"from":"12:00","length":"20m","carriers":["ups"]}]`);
});

it.each(['GraphQL', 'REST'])('suggests over %s, and takes what is typed all the same', async (api) => {
  const client = host.client();
  const page = await open(api === 'REST' ? client.at(restHost) : client, '/settings#category=suggested', /500/);
  const bin = page.getByRole('combobox', { name: 'Bin' });
  const options = () => page.getByRole('listbox').getByRole('option').allInnerTexts();
  await bin.pressSequentially('a');
  await expect.poll(options).toEqual(['A-1 Bin A-1', 'A-2 Bin A-2']);
  await bin.press('ArrowUp');
  await inspect(page, 'suggestions');
  await bin.press('Enter');
  expect([await bin.inputValue(), await options()]).toEqual(['A-2', []]);

  await button(page, 'Add spare').click();
  await page.keyboard.press('ArrowDown');
  await page.getByRole('option', { name: 'B-1' }).click();
  await button(page, 'Add spare').click();
  await page.keyboard.type('fail');
  await expect.poll(() => host.errors()).not.toEqual([]);
  await save(page);
  expect(await client.stored()).toEqual({ bin: 'A-2', spares: '["B-1","fail"]' });
});
