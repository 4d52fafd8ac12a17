import { unzipSync } from 'fflate';
import readWorkbook from 'read-excel-file/node';
import request from 'supertest';
import { beforeAll, expect, it } from 'vitest';
import { type Client, refusal } from '../../support/client';
import { preview, sample, startImporter } from '../../support/imports';

let newClient: () => Client;
beforeAll(async () => {
  newClient = await startImporter();
});

const partsOf = (bytes: Buffer) =>
  Object.fromEntries(Object.entries(unzipSync(bytes)).map(([name, part]) => [name, Buffer.from(part).toString()]));

it('has text cells and no formula, a frozen header, and columns that fit and take text', async () => {
  const client = newClient();
  await client.setAll({ 'batch-limit': '007', '=a-rather-long-name-for-a-setting': '=1+1' });
  const parts = partsOf(Buffer.from(await client.export('XLSX'), 'base64'));
  const sheet = parts['xl/worksheets/sheet1.xml']!;
  expect(new Set(sheet.match(/<c .*?<\/c>/g)!.map((cell) => cell.replaceAll(/r="\w+" s="\d"|\d+/g, '')))).toEqual(
    new Set(['<c  t="s"><v></v></c>']),
  );
  expect(sheet).toMatch(/<pane ySplit="1"[^>]*state="frozen".*<col min="1" max="1" width="36" style="1"/s);
  expect(parts['xl/sharedStrings.xml']).toContain('>=1+1<');

  const { body, headers } = await request(client.url)
    .get('/settings/api/export?format=xlsx')
    .set(client.headers)
    .responseType('blob')
    .expect('content-type', 'application/vnd.openxmlformats-officedocument.spreadsheetml.sheet');
  expect([partsOf(body), headers['content-disposition']]).toEqual([parts, 'attachment; filename="settings.xlsx"']);
});

it('is read by another library as the same text', async () => {
  const client = newClient();
  await client.setAll({ a: '007', b: '<창고> & =1' });
  const [sheet] = await readWorkbook(Buffer.from(await client.export('XLSX'), 'base64'));
  expect(sheet!.data.map((cells) => cells.slice(0, 2))).toEqual([
    ['name', 'value'],
    ['a', '007'],
    ['b', '<창고> & =1'],
  ]);
});

// The workbook is the export of the JSON file's settings, after `soffice --headless --convert-to xlsx`.
it('changes nothing after LibreOffice has opened and saved it', async () => {
  const client = newClient();
  await client.import('awkward.json', sample('awkward.json'));
  expect(Object.keys(await client.stored()).length).toBeGreaterThan(40);
  expect(await preview(client, sample('awkward-after-libreoffice.xlsx'))).toEqual({ values: {}, said: [] });
});

it('refuses a value that Excel would cut off', async () => {
  const client = newClient();
  await client.set('greeting', 'a'.repeat(32_768));
  expect((await refusal(client.export('XLSX'))).message).toMatch(/^greeting is longer .* Export as JSON/);
});
