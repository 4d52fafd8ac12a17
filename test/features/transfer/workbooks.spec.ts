import { unzipSync } from 'fflate';
import { beforeAll, describe, expect, it } from 'vitest';
import { type Client, refusal } from '../../support/client';
import { outcome, preview, sample, startImporter } from '../../support/imports';
import { type SheetCell, streamedZipOf, workbookOf } from '../../support/workbook';

const HEADER = ['name', 'value'];
const saying = (text: string) => expect.stringContaining(text);

let newClient: () => Client;
beforeAll(async () => {
  newClient = await startImporter();
});

const one = (name: string, cell: SheetCell, client = newClient(), properties = '') =>
  outcome(client, workbookOf([HEADER, [name, cell]], { properties }));

it.each([
  ['date1904-libreoffice.xlsx', { 'go-live': '2026-03-25', 'freeze-at': '2026-07-01T12:30:00.000Z' }, 1],
  [
    'time-cell.xlsx',
    { 'cutoff-time': '17:30', 'undeclared-time': '08:00:00', greeting: '36:00', 'zip-code': '0:00' },
    0,
  ],
  ['number-formats.xlsx', { 'zip-code': '01234', 'app-version': '1.10', 'vat-text': '19%' }, 0],
  ['float-noise.xlsx', { 'max-weight': '0.3', greeting: '3.3' }, 0],
  ['duration-1-30.xlsx', { timeout: '1h30m' }, 1],
  ['zip64.xlsx', { 'batch-limit': '200' }, 0],
  ['chart-sheet.xlsx', { 'batch-limit': '200' }, 0],
  ['hidden-sheet.xlsx', { 'batch-limit': '200' }, 0],
  ['line-break-as-excel-writes.xlsx', { greeting: 'one\ntwo' }, 0],
  [
    'typed-in-libreoffice.xlsx',
    {
      closing: '17:30',
      wait: '1d12h',
      price: '19.90',
      'max-weight': '0.125',
      'auto-print': 'true',
      'batch-limit': '2500',
      'go-live': '2026-03-25',
    },
    0,
  ],
])('reads %s', async (name, values, warnings) => {
  expect(await preview(newClient(), sample(name))).toEqual({ values, said: Array(warnings).fill(saying('WARNING')) });
});

it.each<[string, SheetCell, string]>([
  ['greeting', 123_456_789_012, '123456789012'],
  ['greeting', 0.0000001, '0.0000001'],
  ['greeting', [1234.5, '#,##0.00_);(#,##0.00)'], '1,234.50'],
  ['greeting', [5, '0" kg"'], '5 kg'],
  ['greeting', [0.75, 'h:mm AM/PM'], '6:00 PM'],
  ['greeting', true, 'TRUE'],
  ['enable-x', true, 'true'],
  ['greeting', 'one_x000D_\ntwo_x0009__x005F_x0041_', 'one\ntwo\t_x0041_'],
  ['greeting', { xml: 't="inlineStr"><is><r><t>a </t></r><r><t>b</t></r><rPh><t>reading</t></rPh></is>' }, 'a b'],
  ['greeting', { xml: 't="str"><f>"a"</f><v>a</v>' }, 'a'],
  ['greeting', '#N/A', '#N/A'],
  ['max-weight', [0.19, '0%'], '0.19'],
  ['max-weight', [1.125, '0.0'], '1.125'],
  ['max-weight', { xml: '><f>10.1-10</f><v>9.9999999999999645E-2</v>' }, '0.1'],
  ['vat', [0.075, '0.0%'], '7.5'],
  ['max-weight', 10.1 - 10, '0.1'],
  ['max-weight', 1.00000000000001, '1.00000000000001'],
  ['price', { xml: '><f>12345.67-12345.66</f><v>0.0100000000002183</v>' }, '0.01'],
  ['price', { xml: '><f>A1</f><v>-2.9999999999997</v>' }, '-3'],
  ['price', { xml: '><f>A1</f><v>123456780000.05</v>' }, '123456780000.05'],
  ['price', { xml: '><f>1/3E6</f><v>3.3333333333333335E-7</v>' }, '0.000000333333333333333'],
  ['batch-limit', [2500, '#,##0'], '2500'],
  ['batch-limit', 434.99999999999994, '435'],
  ['batch-limit', 9_007_199_254_740_991, '9007199254740991'],
  ['price', [19.9, '[$€-407] #,##0.00'], '19.90'],
  ['price', [19.905, '0.00'], '19.905'],
  ['price', 0.1 + 0.2, '0.3'],
  ['fee', 20, '20.00'],
  ['closing', [0.7291666666666666, 'h:mm AM/PM'], '17:30'],
  ['closing', [0.3336805555555556, 'h:mm:ss'], '08:00:30'],
  ['closing', [0, 'h:mm'], '00:00'],
  ['wait', [1.5, '[h]:mm:ss'], '1d12h'],
  ['wait', [0, 'h:mm'], '0s'],
  ['wait', [90 / 86_400, 'mm:ss'], '1m30s'],
  ['wait', [30, '0" min"'], '30m'],
  ['label-size', 1, '01'],
  ['go-live', { xml: 't="d"><v>2026-03-25T00:00:00Z</v>' }, '2026-03-25'],
  ['go-live', { xml: 't="d"><v>1900-01-01</v>' }, '1900-01-01'],
  ['go-live', [61, 14], '1900-03-01'],
  ['go-live', [46_106, 34], '2026-03-25'],
  ['go-live', [46_106, 71], '2026-03-25'],
  ['closing', [0.75, 55], '18:00'],
  ['closing', [0.75, 75], '18:00'],
  ['wait', [1.5, 79], '1d12h'],
  ['batch-limit', [200, 130], '200'],
  ['greeting', [123_456_789_012, '[$-409]General'], '123456789012'],
  ['price', [19.9, '0.0??'], '19.9'],
  ['price', [1500, '0.00,"k"'], '1500'],
  ['greeting', { xml: 't="inlineStr"><v>a</v><is><t>a</t></is>' }, 'a'],
])('gives %s the cell %j as %j', async (name, cell, text) => {
  expect(await one(name, cell)).toEqual([text]);
});

it.each(['1', 'true'])('reads a date, a time and a duration with date1904="%s"', async (flag) => {
  const rows: SheetCell[][] = [
    HEADER,
    ['go-live', [44_644, 'd/m/yy']],
    ['closing', [0.5, 'h:mm']],
    ['wait', [1.5, '[h]:mm']],
  ];
  const { values } = await preview(newClient(), workbookOf(rows, { properties: `<workbookPr date1904="${flag}"/>` }));
  expect(values).toEqual({ 'go-live': '2026-03-25', closing: '12:00', wait: '1d12h' });
});

it.each<[string, SheetCell, string, string]>([
  ['gs1-prefix', 340_123_450_000_000_000, '340123450000000000', 'probably been rounded'],
  ['batch-limit', 1_234_567_890_123_450, '1234567890123450', 'probably been rounded'],
  ['greeting', [46_024, 'd-mmm'], '2-Jan', 'as a date'],
  ['greeting', [46_106, 31], '2026-03-25', 'as a date'],
  ['greeting', [12_000, '0.00E+00'], '1.20E+04', 'text such as 12E3'],
  ['legacy-limit', [1500, '#,##0'], '1,500', 'not as the number 1500'],
  ['greeting', [1.125, '0.00'], '1.13', 'The cell holds 1.125'],
  [
    'wait',
    [0.0625, 'h:mm'],
    '1h30m',
    '1:30 was read as hours and minutes, which is 1h30m. If you mean minutes and seconds, write 1m30s',
  ],
  ['wait', [0.0625, 'h:mm AM/PM'], '1h30m', 'read as hours and minutes'],
  ['wait', [1.5, '[h]:mm'], '1d12h', '36:00 was read as hours and minutes'],
  ['wait', [0.0625, 'mm:ss'], '1h30m', 'shows 30:00 and holds 1h30m'],
  ['wait', [1.5, 'h:mm:ss'], '1d12h', 'shows 12:00:00 and holds 1d12h'],
])('warns that %s with the cell %j may have been changed', async (name, cell, text, warning) => {
  expect(await one(name, cell)).toEqual([text, saying(warning)]);
});

it.each<[string, SheetCell, string]>([
  ['greeting', { xml: 't="e"><f>1/0</f><v>#DIV/0!</v>' }, 'has an error (#DIV/0!)'],
  ['greeting', { xml: '><f>A1</f>' }, 'no saved result'],
  ['greeting', { xml: '><f t="shared" si="0"/><v></v>' }, 'no saved result'],
  ['batch-limit', { xml: '><f>A1</f><v> </v>' }, 'no saved result'],
  ['go-live', [1, 14], 'could mean 1900-01-01 or 1899-12-31'],
  ['greeting', [5, ';;;'], 'hides its value'],
  ['max-weight', [46_143, 'dd.mmm'], 'as a date or a time'],
  ['wait', 30, 'needs a unit'],
  ['closing', [1.5, '[h]:mm'], 'time of day'],
  ['closing', [1, 'h:mm'], 'time of day'],
  ['closing', 0.5, 'time of day'],
  ['go-live', 46_106, 'real date'],
  ['freeze-at', [0.5, 'h:mm'], 'date and time'],
  ['freeze-at', [46_110 + 2.5 / 24, 'yyyy-mm-dd hh:mm'], 'does not exist in Europe/Berlin'],
])('refuses %s with the cell %j by its row', async (name, cell, reason) => {
  const [value, line] = await one(name, cell);
  expect([value, line, line]).toEqual(['refused', expect.stringMatching(/^2 BLOCKER/), saying(reason)]);
});

it('refuses a formula that was never worked out, in any column that it reads', async () => {
  const zero = { xml: '><f>100*2</f><v>0</v>' };
  expect((await preview(newClient(), sample('formula-without-result.xlsx'))).said).toEqual(
    [2, 3].map((row) => saying(`${row} BLOCKER A formula in this row has no saved result`)),
  );
  expect(await one('batch-limit', zero, newClient(), '<calcPr fullCalcOnLoad="1"/>')).toContain('refused');
  expect(await one('batch-limit', zero)).toEqual(['0']);
  const error = { xml: 't="e"><v>#N/A</v>' };
  const rows = [
    [...HEADER, 'partner', 'note'],
    ['batch-limit', 1, error],
    ['greeting', 'a', null, error],
  ];
  expect((await preview(newClient(), workbookOf(rows))).said).toEqual([saying('2 BLOCKER'), saying('passed over')]);
});

describe('beside a stored value', () => {
  const replacing = async (name: string, stored: string, cell: SheetCell) => {
    const client = newClient();
    await client.set(name, stored);
    return one(name, cell, client);
  };

  it.each<[string, string, SheetCell]>([
    ['zip-code', '01234', 1234],
    ['gs1-prefix', '340123450000000987', 340_123_450_000_000_000],
    ['gs1-prefix', '340123450000000987', 340_123_450_000_001_000],
    ['greeting', '+4930123456', 4_930_123_456],
    ['greeting', '1-5', [46_143, 'd-mmm']],
    ['greeting', 'MARCH1', [43_891, 'd-mmm']],
    ['greeting', '25.03.2026', [46_106, 'yyyy-mm-dd']],
    ['greeting', '100:30', [100.5 / 24, 46]],
    ['greeting', '$5', [5, '$#,##0.00']],
    ['greeting', 'True', true],
    ['price', '19.90', 19.9],
    ['price', '12345678901234567.89', 12_345_678_901_234_500],
    ['closing', '17:30:00', [0.7291666666666666, 'h:mm']],
    ['wait', '90m', [0.0625, 'h:mm']],
    ['freeze-at', '2026-03-25T13:30:00Z', [46_106.604166666664, 'yyyy-mm-dd hh:mm']],
  ])('%s = %s is not changed by the cell %j', async (name, stored, cell) => {
    expect(await replacing(name, stored, cell)).toEqual(['no change']);
  });

  it.each<[string, string, SheetCell, ...unknown[]]>([
    ['zip-code', '01234', '1234', '1234'],
    ['zip-code', '1234', [1234, '00000'], '01234'],
    ['zip-code', '01234', 1235, '1235', saying('dropped its leading zeros')],
    ['gs1-prefix', '100000000000001', 100_000_000_000_002, '100000000000002'],
    ['vat', '0.19', [0.19, '0%'], '19'],
    ['price', '19.9', [19.9, '0.00'], '19.90'],
    ['price', '19.90', '19.9', '19.9'],
  ])('%s = %s is changed by the cell %j', async (name, stored, cell, ...expected) => {
    expect(await replacing(name, stored, cell)).toEqual(expected);
  });

  it.each(['max-weight', 'price', 'greeting', 'legacy'])(
    '%s is not multiplied by a German spreadsheet unseen',
    async (name) => {
      const client = newClient();
      await client.set(name, '1.125');
      expect([await one(name, 1125, client), await outcome(client, `name;value\n${name};1125`)]).toEqual([
        ['no change', saying('1.125, which stays')],
        ['1125', saying('has made of 1.125')],
      ]);
    },
  );

  it('a CSV export that LibreOffice has opened and saved changes nothing', async () => {
    const client = newClient();
    await client.import('before.csv', sample('round-trip-before.csv'));
    expect(await preview(client, sample('round-trip-after.xlsx'))).toEqual({ values: {}, said: [] });
  });

  it('the same saved as CSV again changes no text without a warning, and nothing else', async () => {
    const client = newClient();
    await client.import('before.csv', sample('round-trip-before.csv'));
    const { values, said } = await preview(client, sample('round-trip-after.csv'));
    expect(said.map((line) => /WARNING ([\w-]+):/.exec(line)?.[1])).toEqual(Object.keys(values));
    expect(Object.keys(values)).toEqual(expect.arrayContaining(['zip-code', 'gs1-prefix', 'frac', 'cutoff-time']));
  });

  it('makes no override for partner 7 in the place of 007', async () => {
    const client = newClient();
    await client.set('batch-limit', '50', '007');
    const withPartner = (id: SheetCell) =>
      outcome(
        client,
        workbookOf([
          [...HEADER, 'partner'],
          ['batch-limit', 60, id],
        ]),
      );
    expect(await withPartner(7)).toEqual(['refused', saying('partner 7 is probably 007')]);
    expect(await outcome(client, 'name;value;partner\nbatch-limit;60;7')).toEqual(['refused', saying('probably 007')]);
    expect([await withPartner([7, '000']), await withPartner('7')]).toEqual([['60'], ['60']]);
    expect(await withPartner(8)).toEqual(['60', saying('Check that the id is whole')]);
    expect(await withPartner(123_456_789_012_345_000)).toContain('refused');
  });
});

it('gives each row of a merged cell its value, and says that hidden rows were read', async () => {
  const edit = (xml: string) =>
    xml
      .replace('<row r="3"', '$& hidden="1"')
      .replace('</sheetData>', '$&<mergeCells><mergeCell ref="B2:B3"/></mergeCells>');
  expect(await preview(newClient(), workbookOf([HEADER, ['a', 'x'], ['b'], ['c']], { edit }))).toEqual({
    values: { a: 'x', b: 'x', c: null },
    said: [saying('hidden or filtered out were read too: 3.')],
  });
});

it('reads a sheet with prefixes and without addresses, and one with a cell in its last row and column', async () => {
  const rows = [HEADER, ['a', 'x']];
  const prefixed = (xml: string) => xml.replaceAll(/ r="\w+"/g, '').replaceAll(/<(\/?)/g, '<$1x:');
  expect(await outcome(newClient(), workbookOf(rows, { edit: prefixed }))).toEqual(['x']);
  const far = (xml: string) => xml.replace('</sheetData>', '<row r="1048576"><c r="XFD1048576"><v>1</v></c></row>$&');
  expect(await outcome(newClient(), workbookOf(rows, { edit: far }))).toEqual(['x', saying('in row 1048576')]);
});

it('refuses 1.250 as text in a workbook, and only warns of it in an exported one', async () => {
  const exported = workbookOf([
    [...HEADER, 'category', 'description', 'partnerDomainId'],
    ['price', '1.250'],
  ]);
  expect([await one('price', '1.250'), await outcome(newClient(), exported)]).toEqual([
    ['refused', saying('could mean 1250')],
    ['1.250', saying('If you mean 1250')],
  ]);
});

it("passes over a section's title, and says so of a column with no heading", async () => {
  const edit = (xml: string) => xml.replace('</sheetData>', '$&<mergeCells><mergeCell ref="A2:D2"/></mergeCells>');
  const rows = [[...HEADER, null, 'description'], ['Picking'], ['a', 'x', 'globex']];
  const expected = { values: { a: 'x' }, said: [saying('no heading were passed over, the first in row 3')] };
  expect(await preview(newClient(), workbookOf(rows, { edit }))).toEqual(expected);
  expect(await preview(newClient(), 'name,value,,description\n\na,x,globex,')).toEqual(expected);
});

it('counts a style that is given in two versions once', async () => {
  const editStyles = (xml: string) =>
    xml.replace(
      '<xf numFmtId="200"/>',
      '<mc:AlternateContent><mc:Choice Requires="x">$&</mc:Choice><mc:Fallback>$&</mc:Fallback></mc:AlternateContent>',
    );
  const rows: SheetCell[][] = [HEADER, ['zip-code', [1234, '00000']], ['vat-text', [0.19, '0%']]];
  expect(await preview(newClient(), workbookOf(rows, { editStyles }))).toEqual({
    values: { 'zip-code': '01234', 'vat-text': '19%' },
    said: [],
  });
});

describe('text that a cell does not show', () => {
  it.each([
    '<t>東京</t><rPh><r><t>x</t></r></rPh>',
    '<t>東京</t><rPh><a><b><t>x</t></b></a></rPh><phoneticPr><t>x</t></phoneticPr>',
    '<r><t>東</t><rPh><r><t>x</t></r></rPh></r><r><rPr><t>x</t></rPr><t>京</t></r>',
    '<t>東<rPh>x<t>x</t>x</rPh>京</t>',
    '<t>東京</t><rPh><is><t>x</t></is><si><t>x</t></si><v>x</v></rPh>',
    '<t>東京</t><extLst><ext><t>x</t><f>x</f></ext></extLst>',
    '<t>東京</t><p:rPh><mc:AlternateContent><mc:Fallback><r><t>x</t></r></mc:Fallback></mc:AlternateContent></p:rPh>',
    '<mc:AlternateContent><mc:Choice><t>x</t></mc:Choice><mc:Fallback><t>東京</t></mc:Fallback></mc:AlternateContent>',
  ])('is no part of %s, in the cell or among the shared texts', async (xml) => {
    const rows = [
      HEADER,
      ['greeting', { xml: `t="inlineStr"><is>${xml}</is>` }],
      ['zip-code', { xml: 't="s"><v>0</v>' }],
      ['vat-text', { xml: 't="s"><v>1</v>' }],
    ];
    expect(await preview(newClient(), workbookOf(rows, { shared: `<si>${xml}</si><si><t>next</t></si>` }))).toEqual({
      values: { greeting: '東京', 'zip-code': '東京', 'vat-text': 'next' },
      said: [],
    });
  });

  it.each([
    '><v>5</v><extLst><ext><v>6</v><t>7</t></ext></extLst>',
    '><v>5</v><is><t>6</t></is>',
    '><v>5</v><t>6</t>',
    't="inlineStr"><is><t>5</t></is><v>6</v>',
  ])('does not replace the value in %s', async (xml) => {
    expect(await one('batch-limit', { xml })).toEqual(['5']);
  });

  it("is not read from a sheet's extensions, or from under a merged cell", async () => {
    const row = '<row r="9"><c t="str"><v>b</v></c><c><v>1</v></c></row>';
    const edit = (xml: string) =>
      xml.replace(
        '</sheetData>',
        `$&<mergeCells><mergeCell ref="B2:C3"/></mergeCells><extLst><ext>${row}</ext></extLst>`,
      );
    const rows = [
      [...HEADER, 'partner'],
      ['greeting', 'x', 'covered'],
      ['zip-code', 'covered', 'covered'],
    ];
    expect(await preview(newClient(), workbookOf(rows, { edit }))).toEqual({
      values: { greeting: 'x', 'zip-code': 'x' },
      said: [],
    });
  });

  it("is refused if the cell's format hides it", async () => {
    const formatted = (code: string) =>
      outcome(
        newClient(),
        workbookOf([HEADER, ['greeting', { xml: 's="1" t="str"><v>x</v>' }, [0, code]]], {
          edit: (xml) => xml.replace(/<c r="C2".*?<\/c>/, ''),
        }),
      );
    expect(await formatted(';;;')).toEqual(['refused', saying('hides its value')]);
    expect(await formatted('0;0;0;"***"')).toEqual(['refused', saying('hides its value')]);
    for (const code of ['@', '0.00', '0;-0;;@', '_(0_);(0);"-";_(@_)', 'yyyy-mm-dd'])
      expect(await formatted(code)).toEqual(['x']);
  });

  it('earns a warning as a hidden number, or in a hidden column', async () => {
    expect(await one('batch-limit', [5, ';;;'])).toEqual(['5', saying('hides its value, 5')]);
    const edit = (xml: string) => xml.replace('<sheetData>', '<cols><col min="3" max="9" hidden="1"/></cols>$&');
    const rows = [
      [...HEADER, 'partner'],
      ['greeting', 'x', 'globex'],
    ];
    expect(await outcome(newClient(), workbookOf(rows, { edit }))).toEqual([
      'x',
      saying('Columns that are hidden were read too: partnerDomainId.'),
    ]);
  });
});

describe('the archive', () => {
  const withValue = (value: string) => workbookOf([HEADER, ['greeting', value]]);

  it('is not mixed up with a workbook that is embedded in it', async () => {
    const parts = { ...unzipSync(withValue('outer')), 'xl/embeddings/a.xlsx': withValue('inner') };
    expect(await outcome(newClient(), streamedZipOf(parts))).toEqual(['outer']);
  });

  it('is refused if a byte of a value has changed', async () => {
    const bytes = streamedZipOf(unzipSync(withValue('hello')));
    bytes.write('j', bytes.indexOf('hello'));
    expect((await refusal(newClient().import('a.xlsx', bytes))).message).toContain('is damaged');
  });
});
