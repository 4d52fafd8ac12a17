import { Controller, Get, Header } from '@nestjs/common';
import { beforeAll, expect, it } from 'vitest';
import { defineSetting, s, SettingUiModule } from '../../src';
import { button, inspect, rowOf, save, shows, useBrowser } from '../support/browser';
import { type Host, startHost } from '../support/host';
import { startLaxHost } from '../support/lax-host';

const SCHEMAS = {
  title: s.text(),
  notes: s.text({ multiline: true }),
  count: s.integer({ unit: 'boxes' }),
  rate: s.number(),
  active: s.boolean(),
  size: s.select(['A5', 'A6']),
  mode: s.radio(['push', 'pull']),
  day: s.date(),
  cutoff: s.datetime(),
  range: s.object({ min: s.integer().required().lte('max'), max: s.integer() }),
  tags: s.array(s.text({ label: 'Tag' }).required()).between(1, 2),
  printers: s.array(
    s.object({ host: s.text().required().ip(), port: s.integer(), colour: s.boolean() }, { label: 'Printer' }),
  ),
  extra: s.json(),
};
const settings = [
  ...Object.entries(SCHEMAS).map(([name, schema]) =>
    defineSetting({
      name,
      schema,
      category: ['range', 'tags', 'printers', 'extra'].includes(name) ? 'structured' : 'plain',
    }),
  ),
  defineSetting({ name: 'api-key', schema: s.text(), secret: true, category: 'plain' }),
  defineSetting({ name: 'internal', schema: s.text(), hidden: true }),
];

@Controller()
class OwnEditors {
  @Get('own.js') @Header('content-type', 'text/javascript') script() {
    return `import { registerEditor } from '/api/custom/editor.js';
      registerEditor(({ name, value, change }) => name === 'count'
        ? Object.assign(document.createElement('button'), { textContent: 'More', onclick: () => change((value ?? 0) + 1) })
        : undefined);`;
  }
}

const open = useBrowser();
let host: Host;
beforeAll(async () => {
  host = await startHost({
    settings,
    options: { encryptionKeys: [{ id: 'a', key: Buffer.alloc(32) }] },
    imports: [SettingUiModule.register(), SettingUiModule.register({ path: 'custom', scripts: ['/api/v1/own.js'] })],
    controllers: [OwnEditors],
  });
});

it('saves and reloads a value from each plain editor', async () => {
  const client = host.client();
  const page = await open(client);
  const field = (name: string) => page.getByLabel(name, { exact: true });
  const typed = {
    Title: ' Main hall',
    Notes: 'one\ntwo',
    Count: '12',
    Rate: '1.05',
    Day: '2026-03-01',
    Cutoff: '2026-03-01T09:30',
  };
  for (const [name, text] of Object.entries(typed))
    await (name === 'Rate' ? field(name).pressSequentially(text) : field(name).fill(text));
  await field('Active').check();
  await field('Size').selectOption('A6');
  await field('pull').check();
  await field('Api key').fill('hunter2');
  await save(page);

  expect(await client.stored()).toEqual({
    title: ' Main hall',
    notes: 'one\ntwo',
    count: '12',
    rate: '1.05',
    active: 'true',
    size: 'A6',
    mode: 'pull',
    day: '2026-03-01',
    cutoff: '2026-03-01T00:30:00.000Z',
    'api-key': null,
  });
  expect([await host.settings.get('api-key', client.identity), await field('Api key').inputValue()]).toEqual([
    'hunter2',
    '',
  ]);
  await page.reload();
  for (const [name, text] of Object.entries({ ...typed, Size: 'A6' }))
    expect(await field(name).inputValue()).toBe(text);
  expect([await field('Active').isChecked(), await field('pull').isChecked()]).toEqual([true, true]);
  await shows(rowOf(page, 'api-key'), 'A secret is set');
  await inspect(page, 'plain');
});

it('edits an object as a form, a list within its count, a table and JSON, with each message at its field', async () => {
  const client = host.client();
  const page = await open(client, '/settings#category=structured');
  const field = (name: string) => page.getByLabel(name, { exact: true });
  await field('Max').fill('3');
  await field('Min').fill('5');
  await shows(page.locator('.property').first(), 'Min cannot be above max');
  for (const tag of ['a', 'b']) {
    await button(page, 'Add tag').click();
    await page.keyboard.type(tag);
  }
  expect(await button(page, 'Add tag').isDisabled()).toBe(true);
  await button(page, 'Remove tag 1').click();
  expect(await button(page, 'Remove tag 1').isDisabled()).toBe(true);
  await button(page, 'Add printer').click();
  await field('Host, printer 1').fill('nowhere');
  await field('Port, printer 1').fill('9100');
  await shows(page.locator('td[data-heading=Host]'), 'must be an IP address');
  await field('Extra').fill('{ "a": ');
  await shows(rowOf(page, 'extra'), 'must be valid JSON');
  await inspect(page, 'structured');

  await field('Min').fill('1');
  await field('Host, printer 1').fill('192.0.2.1');
  await field('Extra').fill('{ "a": [] }');
  await save(page);
  expect(await client.stored()).toEqual({
    range: '{"max":3,"min":1}',
    tags: '["b"]',
    printers: '[{"host":"192.0.2.1","port":9100}]',
    extra: '{ "a": [] }',
  });
  await page.reload();
  expect(
    await Promise.all(['Min', 'Tag 1', 'Port, printer 1', 'Extra'].map((name) => field(name).inputValue())),
  ).toEqual(['1', 'b', '9100', '{ "a": [] }']);
});

it('adds, edits and deletes a setting with no definition, and keeps markup as text', async () => {
  const client = host.client();
  const markup = '<img src=x onerror="alert(1)">';
  await client.set('internal', 'unseen');
  await (await startLaxHost(host)).settings.set('range', JSON.stringify({ min: 1, [markup]: 1 }), client.identity);
  const page = await open(client, '/settings#category=structured');
  await shows(rowOf(page, 'range'), markup);
  await button(page, 'Add setting').click();
  for (const name of ['Name', 'Value', 'Category']) await page.getByRole('dialog').getByLabel(name).fill(markup);
  await inspect(page, 'add');
  await button(page, 'Add').click();
  await save(page);
  expect(await client.value(markup)).toBe(markup);

  await page.getByRole('link', { name: 'History' }).click();
  await shows(page.locator('.revision').first(), markup);
  expect([await page.locator('img').count(), await page.getByText(/internal|unseen/i).count()]).toEqual([0, 0]);
  await page.goBack();
  await button(page, `Delete ${markup}`).click();
  await save(page);
  expect(await client.effective(markup)).toBeUndefined();
});

it('never takes an impossible date for an empty one, and stores no row for an emptied field', async () => {
  const client = host.client();
  await client.setAll({ day: '2027-01-30', count: '5' });
  const page = await open(client);
  const day = page.getByLabel('Day', { exact: true });
  await day.fill('');
  await day.pressSequentially('3030');
  await shows(rowOf(page, 'day'), 'must be a real date');
  await button(page, 'Undo Day').click();
  expect(await day.inputValue()).toBe('2027-01-30');
  await page.getByLabel('Count', { exact: true }).fill('');
  await save(page);
  expect(await client.stored()).toEqual({ day: '2027-01-30' });
});

it("takes a host's own editor", async () => {
  const client = host.client();
  const page = await open(client, '/custom');
  await page.getByText('More', { exact: true }).click();
  await page.getByText('More', { exact: true }).click();
  await save(page);
  expect(await client.value('count')).toBe('2');
});

it('draws a few of 2,000 settings at a time, and finds any of them', async () => {
  const client = host.client();
  await client.setAll(Object.fromEntries(Array.from({ length: 2000 }, (_, n) => [`bulk-${n + 1000}`, `${n}`])));
  const page = await open(client, '/settings#category=general');
  await rowOf(page, 'bulk-1000').waitFor();
  expect(await page.locator('.setting').count()).toBe(50);
  await rowOf(page, 'bulk-1049').scrollIntoViewIfNeeded();
  await rowOf(page, 'bulk-1099').waitFor();
  await page.getByRole('searchbox').fill('bulk-2999');
  await page.getByLabel('bulk-2999', { exact: true }).fill('last');
  await save(page);
  expect(await client.value('bulk-2999')).toBe('last');
});
