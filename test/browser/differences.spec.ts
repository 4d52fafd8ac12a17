import { beforeAll, describe, expect, it } from 'vitest';
import { defineSetting, s, SettingUiModule } from '../../src';
import { button, inspect, rowOf, save, shows, useBrowser } from '../support/browser';
import { type Host, startHost } from '../support/host';

const settings = Object.entries({
  zones: s.array(s.object({ code: s.text(), bins: s.integer({ label: 'Bin count' }), cold: s.boolean() })),
  smtp: s.object({ host: s.text(), port: s.integer() }),
  template: s.text({ multiline: true }),
}).map(([name, schema]) => defineSetting({ name, schema }));

const zones = Array.from({ length: 60 }, (_, n) => ({ code: `Z-${n + 1}`, bins: 10, cold: false }));
const lines = Array.from({ length: 300 }, (_, n) => `Line of text ${n + 1}`).with(
  9,
  'Goods are kept for thirty days after delivery',
);
const STORED = { zones: JSON.stringify(zones), smtp: '{"host":"a.test","port":25}', template: lines.join('\n') };

const open = useBrowser();
let host: Host;
const listed = (page: Awaited<ReturnType<typeof open>>, within: string) =>
  page
    .locator(`${within} .differences li`)
    .allInnerTexts()
    .then((texts) => texts.map((text) => text.replaceAll(/\s+/g, ' ').trim()));

describe.each([
  ['GraphQL', undefined],
  ['REST', '/api/settings/api'],
])('over %s', (_, endpoint) => {
  beforeAll(async () => {
    host = await startHost({ settings, options: { rest: true }, imports: [SettingUiModule.register({ endpoint })] });
  });

  it('shows the cell, the property and the line that change: in the review, the history, a revert and an import', async () => {
    const client = host.client();
    await client.setAll(STORED);
    const page = await open(client);
    await page.getByLabel('Bin count, row 57', { exact: true }).fill('12');
    await button(page, 'Remove row 3').click();
    await page.getByLabel('Port', { exact: true }).fill('587');
    await page
      .getByLabel('Template', { exact: true })
      .fill(lines.with(249, 'Line of text 250 ').join('\n').replace('thirty', 'ninety'));
    await button(page, 'Review and save').click();
    const expected = [
      'Row 3 (Z-3) Removed Code: Z-3, Bin count: 10, Cold: Off',
      'Row 56 (Z-57) › Bin count from 10 to 12',
      'Port from 25 to 587',
      'Line 10 from Goods are kept for thirty days after delivery to Goods are kept for ninety days after delivery',
      'Line 250 from Line of text 250 to Line of text 250·',
    ];
    expect(await listed(page, 'dialog')).toEqual(expected);
    expect(await page.locator('mark').allInnerTexts()).toEqual(['thirty', 'ninety']);
    await inspect(page, 'differences');
    await button(page, 'Cancel').click();
    await save(page);

    await page.getByRole('link', { name: 'History' }).click();
    await expect.poll(() => listed(page, 'main')).toEqual(expected);
    await inspect(page, 'differences-in-history');
    await button(page, 'Go back to before this: revision 2').click();
    await expect.poll(() => listed(page, 'dialog')).toContain('Row 57 (Z-57) › Bin count from 12 to 10');
    await button(page, 'Cancel').click();

    await page.getByRole('link', { name: 'Import and export' }).click();
    const value = JSON.stringify(
      JSON.parse((await client.value('zones'))!).map((zone: object) => ({ ...zone, cold: true })),
    );
    const buffer = Buffer.from(JSON.stringify([{ name: 'zones', value }]));
    await page.getByLabel('File to import').setInputFiles({ name: 'a.json', mimeType: 'application/json', buffer });
    await button(page, 'Show all 59 differences').click();
    expect((await listed(page, 'dialog')).at(-1)).toBe('Row 59 (Z-60) › Cold from Off to On');
  });

  it('shows what each of two people has changed in a table', async () => {
    const client = host.client();
    await client.setAll(STORED);
    const page = await open(client);
    await page.getByLabel('Bin count, row 57', { exact: true }).fill('12');
    await client.set('zones', JSON.stringify(zones.with(58, { ...zones[58]!, bins: 9 })));
    await shows(rowOf(page, 'zones'), 'Someone else changed this');
    expect(await listed(page, '.conflict')).toEqual([
      'Row 59 (Z-59) › Bin count from 10 to 9',
      'Row 57 (Z-57) › Bin count from 10 to 12',
    ]);
  });
});
