import { gzipSync } from 'node:zlib';
import { beforeAll, describe, expect, it } from 'vitest';
import de from '../../../src/languages/de.json';
import ko from '../../../src/languages/ko.json';
import ms from '../../../src/languages/ms.json';
import { ADMIN, type Client, refusal } from '../../support/client';
import { outcome, preview, sample, startImporter } from '../../support/imports';
import { png } from '../../support/media';
import { zipOf } from '../../support/workbook';

const saying = (text: string) => expect.stringContaining(text);

let newClient: () => Client;
beforeAll(async () => {
  newClient = await startImporter();
});

const one = (name: string, text: string) => outcome(newClient(), `name;value\n${name};${text}`);

it.each([
  ['closing', '9:30', '09:30'],
  ['closing', '5:30 PM', '17:30'],
  ['closing', '12:05:30 a.m.', '00:05:30'],
  ['closing', '12pm', '12:00'],
  ['wait', '90 minutes', '90m'],
  ['wait', '1,5 Hours', '1.5h'],
  ['wait', '1:30:00', '1h30m'],
  ['price', '1.234,50', '1234.50'],
  ['price', '0,125', '0.125'],
  ['batch-limit', '100 orders', '100'],
  ['auto-print', 'On', 'true'],
  ['label-size', 'large', 'A5'],
  ['carriers', 'DHL, United Parcel', '["dhl","ups"]'],
  ['rates', '{"north":19.90}', '{"north":"19.90"}'],
  ['freeze-at', '2026-03-29 02:30+01:00', '2026-03-29T02:30+01:00'],
])('reads %s = %s as %s', async (name, written, text) => {
  expect(await one(name, written)).toEqual([text]);
});

it.each([
  ['3/25/2026 2:30 PM', '2026-03-25T13:30:00.000Z'],
  ['3/25/2026, 12:00:01 AM', '2026-03-24T23:00:01.000Z'],
  ['2026-03-29 01:59', '2026-03-29T00:59:00.000Z'],
  ['2026-03-29 03:00', '2026-03-29T01:00:00.000Z'],
  ['2026-10-25 03:00', '2026-10-25T02:00:00.000Z'],
])('reads the local time %s', async (written, text) => {
  expect(await one('freeze-at', written)).toEqual([text, saying('read as a time in Europe/Berlin')]);
});

it.each([
  ['freeze-at', '2026-03-29 02:30', 'does not exist in Europe/Berlin'],
  ['freeze-at', '25.10.2026 2:30 am', 'Write 2026-10-25T02:30+02:00 or 2026-10-25T02:30+01:00'],
  ['freeze-at', '3/25/2026 14:30 PM', 'must be a date and time'],
  ['wait', '1:30', 'could mean 1h30m or 1m30s'],
  ['wait', '1M', 'months'],
  ['wait', '1,500 s', 'must be a duration'],
  ['price', '1.250', 'could mean 1250 or 1.25'],
  ['wait', '1.500s', 'could mean 1500 or 1.5'],
  ['greeting', '#WERT!', 'has an error'],
  ['greeting', '#REF!', 'has an error'],
])('refuses %s = %s', async (name, written, reason) => {
  expect(await one(name, written)).toEqual(['refused', saying(reason)]);
});

it.each([
  ['go-live', '2026-04-03', '4/3/26', '5/3/26'],
  ['max-weight', '1.125', '1,125', '1,126'],
  ['batch-limit', '2500', '2.500', '2.600'],
])('leaves %s = %s as it is for the ambiguous %s, and refuses %s', async (name, stored, respelt, other) => {
  const client = newClient();
  await client.set(name, stored);
  expect(await outcome(client, `name;value\n${name};${respelt}`)).toEqual(['no change', saying('which stays')]);
  expect(await outcome(client, `name;value\n${name};${other}`)).toEqual(['refused', saying('is ambiguous')]);
});

it('refuses a day that starts after midnight, in a zone that skips that hour', async () => {
  const client = newClient().but({ domain: { id: 'santiago', timezone: 'America/Santiago' } });
  expect(await outcome(client, 'name,value\nfreeze-at,2026-09-06')).toEqual(['refused', saying('does not exist')]);
});

it.each([
  ['\t', '2,5', 'refused'],
  ['\t', '2', 'refused'],
  ['\t', '2.5', '1.250'],
  ['|', '1.234,5', 'refused'],
  [',', '"2,5"', 'refused'],
  [',', '2', '1.250'],
  [';', '2.5', 'refused'],
])('with the separator %j, and beside %s, 1.250 is %s', async (separator, other, expected) => {
  const file = ['name value', 'max-weight 1.250', `tolerance ${other}`].join('\n').replaceAll(' ', separator);
  expect((await outcome(newClient(), file))[0]).toBe(expected);
});

it.each([
  ['name,value,category,description', 'batch-limit,1,500', true],
  ['name,value,category', 'max-weight,2,5', true],
  ['name,value,note', 'legacy,1,500.25', true],
  ['name,value,partner', 'price,19,90', true],
  ['name,value,partner', 'batch-limit,1,500', true],
  ['name,value,category,description,partnerDomainId', 'batch-limit,1,500,picking,,', true],
  ['name,value,category,description,partnerDomainId', 'batch-limit,1,500,,', true],
  ['name,value,category', 'price,1,50 €', true],
  ['name,value,category', 'batch-limit,2,5E+03', true],
  ['name,value,category', 'batch-limit,1,500 orders', true],
  ['name,value,category', 'batch-limit,1,3d printing', false],
  ['name,value,category', 'batch-limit,200,2026', false],
  ['name,value,default', 'max-weight,2.5,3.5', false],
  ['name,value,locked', 'max-weight,25,1', false],
  ['name,value,partner', 'max-weight,25,1001', false],
  ['name,value,partner', 'batch-limit,5,100\ngreeting,hello,101', false],
  ['name,value,category,description', 'batch-limit,1,"500"', false],
  ['name,value,category,description', 'batch-limit,1', false],
  ['name,value,partner', 'batch-limit,50,7', false],
  ['name,value,partner', 'price,19,007', false],
])('under %s, %s seems split at its comma: %s', async (header, row, split) => {
  const { said } = await preview(newClient(), `${header}\n${row}`);
  expect(said.filter((line) => line.includes('BLOCKER'))).toEqual(split ? [saying('split at its comma')] : []);
});

it('takes no rows into a value whose quotation mark is not closed', async () => {
  const { message } = await refusal(newClient().import('a.csv', 'name,value\n\na,"5 inch\nb,2\nc,"x"\n'));
  expect(message).toContain('Row 3 has a quotation mark');
  expect(await outcome(newClient(), 'name,value\r\na,"5""\r\n""x"""\r\n')).toEqual(['5"\r\n"x"']);
});

it('passes over a million empty lines at once, and refuses as many with stray spaces', async () => {
  const started = process.cpuUsage();
  const after = (line: string) => `name,value\n${line.repeat(1_000_000)}batch-limit,x`;
  expect(await outcome(newClient(), after('\n'))).toEqual(['refused', saying('1000002 BLOCKER')]);
  expect((await refusal(newClient().import('a.csv', after(' \n')))).message).toContain('only spaces or separators');
  expect(process.cpuUsage(started).user).toBeLessThan(10_000_000);
});

describe('a number with an exponent', () => {
  it.each([
    ['batch-limit', '2.5E+03', '2500'],
    ['batch-limit', '2,50E+03', '2500'],
    ['batch-limit', '-1e3', '-1000'],
    ['batch-limit', '+1E12', '1000000000000'],
    ['batch-limit', '0.00E+00', '0'],
    ['batch-limit', '1.234E+03 orders', '1234'],
    ['batch-limit', '1.23456789012E+11', '123456789012'],
    ['batch-limit', '1.20000000000E+11', '120000000000'],
    ['price', '1.990E+01', '19.90'],
    ['price', '1E-07', '0.0000001'],
    ['max-weight', '2,5E-03', '0.0025'],
    ['max-weight', '2.5E+03', '2.5E+03'],
    ['max-weight', '6.02214e+23', '6.02214e+23'],
    ['greeting', '2.5E+03', '2.5E+03'],
  ])('is read for %s = %s as %s', async (name, written, text) => {
    expect(await one(name, written)).toEqual([text]);
  });

  it.each([
    ['batch-limit', '1.23457E+11'],
    ['batch-limit', '-1,23457E+11'],
    ['batch-limit', '1.23457e+08'],
    ['batch-limit', '1.2E+11'],
    ['price', '1.23457E+11'],
    ['max-weight', '1.23457E+11'],
    ['max-weight', '1,23457E+11'],
  ])('is refused for %s = %s, as it has lost digits', async (name, written) => {
    expect(await one(name, written)).toEqual(['refused', saying(`${written} has probably lost digits`)]);
  });

  it.each([
    ['batch-limit', '1.23E+05', '123000'],
    ['price', '1.23457E-05', '0.0000123457'],
    ['max-weight', '6.02214E+23', '6.02214E+23'],
  ])('earns a warning for %s = %s, which may have been rounded', async (name, written, text) => {
    expect(await one(name, written)).toEqual([text, saying('If a spreadsheet has rounded it')]);
  });

  it('must still be of its type', async () => {
    expect(await one('batch-limit', '2.55E+01')).toEqual(['refused', saying('whole number')]);
    expect(await one('batch-limit', '1e999')).toEqual(['refused', saying('too many digits')]);
  });

  it('changes nothing if it is just the stored number, and never replaces one that it rounds', async () => {
    const client = newClient();
    const file = 'name,value\nbatch-limit,1.2E+11';
    await client.set('batch-limit', '120000000000');
    expect(await outcome(client, file)).toEqual(['no change', saying('which stays')]);
    await client.set('batch-limit', '120000000001');
    expect(await outcome(client, file)).toEqual(['refused', saying('lost digits')]);
  });

  it("shows the file's decimal mark", async () => {
    const file = 'name\tvalue\nmax-weight\t1.250\ntolerance\t2.5\nbatch-limit\t2,5E+03';
    expect(await outcome(newClient(), file)).toEqual(['refused', saying('could mean 1250')]);
  });
});

describe('a truth value', () => {
  const ofSpreadsheets: [string, string][] = [
    ['TRUE', 'FALSE'],
    ['WAHR', 'FALSCH'],
    ['참', '거짓'],
    ['BENAR', 'PALSU'],
    ['BETUL', 'SALAH'],
  ];
  const ofThePage = [de, ko, ms].map(({ page }): [string, string] => [page.On, page.Off]);

  it.each([...ofSpreadsheets, ...ofThePage, ['Wahr', ' falsch ']])('is read from %s and %s', async (yes, no) => {
    expect([await one('auto-print', yes), await one('auto-print', no)]).toEqual([['true'], ['false']]);
    const client = newClient();
    await client.import('a.csv', `name;value;locked\nbatch-limit;1;${yes}\nmax-weight;1;${no}`);
    expect(await client.ask('{ effectiveSettings(names: ["batch-limit", "max-weight"]) { lockedBy } }')).toEqual([
      { lockedBy: 'DOMAIN' },
      { lockedBy: null },
    ]);
  });

  it.each(ofSpreadsheets)('is JSON or an option as %s and %s, and stays as it is in text', async (yes, no) => {
    expect([await one('any-json', yes), await one('tracking', no), await one('greeting', yes)]).toEqual([
      ['true'],
      ['false'],
      [yes],
    ]);
    const client = newClient();
    await client.set('legacy', 'false');
    expect(await outcome(client, `name;value\nlegacy;${no}`)).toEqual([
      no,
      saying('a spreadsheet has probably changed'),
    ]);
  });
});

describe('JSON', () => {
  it("keeps each number's digits, at any depth and in any field", async () => {
    const file = `[{"name":"app-version","value":1.10},{"name":"price","value":19.90,"partner":12345678901234567890},
      {"name":"any-json","value":{ "b": [1.0, 1e3, {"a b": -0.50}], "1": "\\u00e9 \\" 1" }},{"name":"max-weight","value":1.250},
      {"name":"id","value":12345678901234567890},{"name":"batch-limit","value":1e3},{"name":"rates","value":{"n":1.50}}]`;
    expect(await preview(newClient(), file)).toEqual({
      values: {
        'app-version': '1.10',
        'price for 12345678901234567890': '19.90',
        'any-json': '{"b":[1.0,1e3,{"a b":-0.50}],"1":"é \\" 1"}',
        'max-weight': '1.250',
        id: '12345678901234567890',
        'batch-limit': '1000',
        rates: '{"n":"1.50"}',
      },
      said: [],
    });
  });

  it.each([
    ['[\n{"name":"a","value":1},\n]', 'line 3, column 1'],
    ['[\r\n  {"name":"a" "value":1}]', 'line 2, column 15'],
    ["[{'name':1}]", 'line 1, column 3'],
    ['[\n// note\n]', 'line 2, column 1'],
    ['[{"name":"a","value":01}]', 'line 1, column 23'],
    ['[{"name":"a",\n"value":"x', 'line 2, column 9'],
  ])('gives the place of the syntax error in %j', async (file, place) => {
    expect((await refusal(newClient().import('a.json', file))).message).toContain(place);
  });
});

describe('a name that is not known', () => {
  it.each(['Batch limit', 'BATCH_LIMIT', 'batchLimit', 'batch.limit', 'orders per batch'])(
    '%s means batch-limit',
    async (name) => {
      const client = newClient();
      const warning = [saying('so it was taken for batch-limit')];
      expect(await preview(client, `name,value\n${name},5`)).toEqual({ values: { 'batch-limit': '5' }, said: warning });
      await client.set('batch-limit', '5');
      expect(await preview(client, `name,value\n${name},5`)).toEqual({ values: {}, said: warning });
    },
  );

  it('means a stored setting, unless it could mean two, or differs between digits', async () => {
    const client = newClient();
    await client.setAll({ dock_code: 'a', 'lane-a': 'a', lane_a: 'a', 'bin-1-12': 'a', 'Batch limit': 'a' });
    const meant = async (name: string) => Object.keys((await preview(client, `name,value\n${name},5`)).values);
    const found = await Promise.all(['Dock code', 'bin-11-2', 'Batch limit', 'batch limit'].map(meant));
    expect(found.flat()).toEqual(['dock_code', 'bin-11-2', 'Batch limit', 'batch-limit']);
    expect(await outcome(client, 'name,value\nLane A,5')).toEqual(['refused', saying('could mean lane')]);
  });

  it('is refused beside the exact name, and never means a setting that the caller may not read', async () => {
    const client = newClient();
    expect((await preview(client, 'name,value\nbatch-limit,1\nBatch limit,2')).said).toEqual([saying('stands twice')]);
    expect(await preview(client, 'name,value\nPayroll,1')).toEqual({ values: { Payroll: '1' }, said: [] });
    const { values } = await preview(client.but({ privileges: [...ADMIN, 'payroll'] }), 'name,value\nPayroll,1');
    expect(values).toEqual({ payroll: '1' });
  });
});

it.each<[string, string, () => string | Buffer]>([
  ['OpenDocument spreadsheet (ODS)', 'a.xlsx', () => sample('workbook.ods')],
  ['old XLS format', 'a.xls', () => Buffer.from('d0cf11e0a1b11ae1', 'hex')],
  [
    'has a password',
    'a.xlsx',
    () => Buffer.concat([Buffer.from('d0cf11e0', 'hex'), Buffer.from('EncryptedPackage', 'utf16le')]),
  ],
  ['(XLSB)', 'a.xlsb', () => zipOf({ 'xl/workbook.bin': 'x' })],
  ['Word document', 'a.docx', () => zipOf({ 'word/document.xml': '<a/>' })],
  ['Apple Numbers', 'a.numbers', () => zipOf({ 'Index/Document.iwa': 'x' })],
  ['ZIP archive', 'a.zip', () => zipOf({ 'a.csv': 'name,value' })],
  ['web page (HTML)', 'a.xls', () => '<!DOCTYPE html>\n<html><table><tr><td>name</td><td>value</td></tr></table>'],
  [
    'Excel 2003 XML',
    'a.xls',
    () => '<?xml version="1.0"?><Workbook xmlns="urn:schemas-microsoft-com:office:spreadsheet"/>',
  ],
  ['PDF document', 'a.csv', () => Buffer.from('%PDF-1.7\n%\xe2\xe3\0', 'latin1')],
  ['YAML file', 'a.yml', () => 'batch-limit: 5'],
  ['format PNG', 'a.csv', () => png(1, 1)],
  ['format GZ', 'a.csv.gz', () => gzipSync('name,value')],
])('names a file as "%s", and says what to save it as', async (what, name, content) => {
  const { message } = await refusal(newClient().import(name, content()));
  expect([message, message]).toEqual([saying(what), saying('as XLSX or CSV')]);
});
