import { parse } from 'csv-parse/sync';
import fc from 'fast-check';
import { strToU8, unzipSync, zipSync } from 'fflate';
import { encode } from 'iconv-lite';
import { beforeAll, describe, expect, it } from 'vitest';
import writeWorkbook from 'write-excel-file/node';
import { defineSetting, s } from '../../../src';
import { refusal } from '../../support/client';
import { type Host, startHost } from '../../support/host';
import { isAboutNewName } from '../../support/imports';
import { SEEDED, seeded } from '../../support/seeded';

const SETTINGS = Object.entries({
  on: s.boolean(),
  rate: s.number(),
  count: s.integer().max(5000),
  day: s.date(),
  at: s.datetime(),
}).map(([name, schema]) => defineSetting({ name, schema }));

let host: Host;
beforeAll(async () => {
  host = await startHost({ settings: SETTINGS });
});

async function imported(fileName: string, content: string | Buffer) {
  const client = host.client();
  const { violations } = await client.import(fileName, content);
  const warnings = violations.filter((violation: any) => !isAboutNewName(violation)).map(({ message }: any) => message);
  return { stored: await client.stored(), warnings };
}

const workbook = (rows: unknown[][]) => writeWorkbook(rows as any, { dateFormat: 'dd/mm/yyyy' }).toBuffer();

it.each(['CSV', 'JSON', 'XLSX'] as const)('gives back the exact text from an export in %s', SEEDED, async (format) => {
  const awkward = fc.constantFrom(
    ...'\'"=+-@,;\t\r\n\\ 0a창\ufeff'.split(''),
    'null',
    'sep=',
    '😀',
    '_x000D_',
    '<&',
    '#N/A',
  );
  const text = fc.string({ unit: awkward, maxLength: 6 });
  const name = text.map((given) => given.replaceAll(/[\t\r\n]/g, '')).filter((given) => given.trim() !== '');
  const row = fc.record({
    name,
    category: name,
    description: fc.option(text),
    value: fc.option(text),
    override: fc.option(text),
  });
  await fc.assert(
    fc.asyncProperty(
      fc.uniqueArray(row, { selector: (given) => given.name, minLength: 20, maxLength: 40 }),
      async (rows) => {
        const [source, target] = [host.client(), host.client()];
        await source.apply(
          rows.flatMap(({ override, ...own }) => [own, { name: own.name, value: override, partnerDomainId: '=p' }]),
        );
        const file = Buffer.from(await source.export(format), format === 'XLSX' ? 'base64' : 'utf8');
        await target.import(`settings.${format}`, file);
        const everything = async (client: typeof source) => [
          await client.list({}, 'name category description value'),
          await client.listOverrides('=p', {}, 'name value'),
        ];
        expect(await everything(target)).toEqual(await everything(source));
        expect((await source.import(`settings.${format}`, file)).changes).toEqual([]);
      },
    ),
    seeded({ seed: 5, numRuns: 8 }),
  );
});

it("exports no live formula, marks the file as UTF-8, and gives a partner's user its own rows", async () => {
  const client = host.client();
  await client.setAll({ '=a': '=1+1', b: ' @SUM(A1)', c: '-1', d: '\t+1' });
  await Promise.all([client.set('c', 'mine', 'p'), client.set('c', 'theirs', 'q')]);
  const file = await client.export('CSV');
  expect([
    file[0],
    parse(file, { bom: true })
      .flat()
      .filter((cell) => /^\s*[=+@-]/.test(cell)),
  ]).toEqual(['\ufeff', []]);
  expect(JSON.parse(await client.but({ partnerDomain: { id: 'p' } }).export('JSON'))).toMatchObject([
    { value: 'mine' },
  ]);
});

describe('a file as people save it', () => {
  const CLEAN = 'name,value\n창고,팔레트 라벨\non,true\nrate,2.5\nday,2026-03-25\ncode,007\n';
  const STORED = { 창고: '팔레트 라벨', on: 'true', rate: '2.5', day: '2026-03-25', code: '007' };
  const EXCEL =
    'Our "settings\r\n;;\r\n VALUE ;Name;\r\n팔레트 라벨;창고;\r\n;;\r\nTRUE;on;\r\n2,5;rate;\r\n25/03/2026;day;\r\n007;code;\r\n';

  it.each<[string, () => string | Buffer | Promise<Buffer>]>([
    ['clean.csv', () => CLEAN],
    ['marked.csv', () => `\ufeff${CLEAN}`],
    ['unicode.txt', () => encode(CLEAN.replaceAll(',', '\t'), 'utf16')],
    ['unmarked.csv', () => encode(CLEAN, 'utf16-be')],
    ['korean.csv', () => encode(CLEAN, 'cp949')],
    ['european.csv', () => EXCEL],
    ['hinted.csv', () => `sep=|\n${CLEAN.replaceAll(',', '|')}`],
    [
      'typed.json',
      () =>
        JSON.stringify(Object.entries({ ...STORED, on: true, rate: 2.5 }).map(([Name, Value]) => ({ Name, Value }))),
    ],
    [
      'book.xlsx',
      () =>
        workbook([
          ['Title'],
          [],
          ['Name', 'Value'],
          ['창고', '팔레트 라벨'],
          ['on', true],
          ['rate', 2.5],
          ['day', new Date('2026-03-25')],
          ['code', '007'],
        ]),
    ],
  ])('gives the result of a clean one: %s', async (name, content) => {
    expect(await imported(name, await content())).toEqual({ stored: STORED, warnings: [] });
  });

  it.each([
    ['windows-1252', 'Größe à 5 €', 0],
    ['windows-1251', 'Ограничение количества заказов на складе', 1],
    ['windows-1252', 'Señal très même ação', 0],
    ['windows-1252', 'Første kø', 1],
    ['windows-1254', 'Çıkış işlemi başladı', 1],
    ['windows-1251', 'Склад два', 1],
    ['gbk', '我们的仓库在上海和北京都有很多的货物', 1],
    ['shift_jis', 'ピッキングの上限を設定します', 1],
  ])('reads %s, and says so where that is a guess', async (encoding, text, warnings) => {
    expect(await imported('a.csv', encode(`name,value\nnote,${text}\n`, encoding))).toMatchObject({
      stored: { note: text },
      warnings: { length: warnings },
    });
  });

  it.each([
    ['windows-1250', 'dzień'],
    ['windows-1250', 'Zamknięte'],
    ['windows-1250', 'čekat'],
    ['windows-1250', 'első'],
    ['windows-1250', 'comandă'],
    ['windows-1257', 'Rīga'],
    ['windows-1253', 'ναι'],
    ['windows-1255', 'כן'],
    ['macintosh', 'Größe'],
    ['cp850', 'Größe'],
    ['cp850', 'Hauptstraße'],
    ['cp850', 'città'],
    ['cp850', 'Bogotá'],
  ])('never misreads %s without a word (%s)', async (encoding, text) => {
    const said = await imported('a.csv', encode(`name,value\nnote,${text}\n`, encoding)).then(
      ({ warnings }) => warnings.join(),
      ({ message }) => message,
    );
    expect(said).toContain('UTF-8');
  });

  it('takes a cell that looks like the markup of a sheet', async () => {
    const icon = '<c r="2.5"/>';
    expect(
      (
        await imported(
          'a.xlsx',
          await workbook([
            ['name', 'value'],
            ['icon', icon],
          ]),
        )
      ).stored,
    ).toEqual({ icon });
  });

  it('guesses no type for a name with no definition', async () => {
    expect((await imported('a.csv', 'name;value\na;TRUE\nb;2,5\nc;03/04/2026\ncount;1.234,00')).stored).toEqual({
      a: 'TRUE',
      b: '2,5',
      c: '03/04/2026',
      count: '1234',
    });
  });

  it("reads a time with no offset in the domain's zone, and says so", async () => {
    const client = host.client({ domain: { id: 'seoul', timezone: 'Asia/Seoul' } });
    expect(await client.import('a.csv', 'name,value\nat,2026-03-01 9:30')).toMatchObject({
      changes: [{ after: '2026-03-01T00:30:00.000Z' }],
      violations: [{ severity: 'WARNING', row: 2 }],
    });
  });
});

it('saves all or nothing, never deletes, and gives each mistake its row', async () => {
  const client = host.client();
  await client.set('kept', '1');
  const file =
    'Title\nname,value\nnote,"two\nlines"\n\nday,03/04/2026\nrate,"1,000"\ncount,9999\nnote,again\nsplit,2,5\n,nameless\n';
  const { violations } = await refusal(client.import('a.csv', file));
  expect(
    violations.filter((violation: any) => !isAboutNewName(violation)).map(({ row, code }) => `${row} ${code}`),
  ).toEqual(['5 AMBIGUOUS', '6 AMBIGUOUS', '7 MAX', '8 DUPLICATE', '9 FILE', '10 SHAPE']);
  expect(violations.map(({ message }) => message).join()).toMatch(/2026-04-03 or 2026-03-04.*1000 or 1.*rows 3 and 8/);
  expect(violations).toMatchObject((await client.import('a.csv', file, true)).violations);
  await client.import('a.csv', 'name,value\nnew,1');
  expect(await client.stored()).toEqual({ kept: '1', new: '1' });
});

describe('a file that cannot be taken', () => {
  const altered = async (change: (sheet: string) => string) => {
    const parts = unzipSync(
      await workbook([
        ['name', 'value'],
        ['a', 1],
      ]),
    );
    const sheet = change(Buffer.from(parts['xl/worksheets/sheet1.xml']!).toString());
    return Buffer.from(zipSync({ ...parts, 'xl/worksheets/sheet1.xml': strToU8(sheet) }));
  };

  it.each<[string, () => string | Buffer | Promise<Buffer>]>([
    ['limits.importBytes', () => Buffer.alloc(10 * 1024 * 1024 + 1, 'a')],
    ['limits.unpackedBytes', () => altered((sheet) => sheet + ' '.repeat(101 * 1024 * 1024))],
    ['limits.changesPerWrite', () => `name,value\n${'a,1\n'.repeat(2_000_000)}`],
    [
      'formula in this row has an error',
      () => altered((sheet) => sheet.replace(/<c r="B2".*?<\/c>/, '<c r="B2" t="e"><v>#N/A</v></c>')),
    ],
    ['outside any sheet', () => altered((sheet) => sheet.replace('r="B2"', `r="${'A'.repeat(400_000)}"`))],
    [
      'longer than a spreadsheet allows',
      () => altered((sheet) => sheet.replace('<v>', `${' '.repeat(50_000_000)}<v>`)),
    ],
    [
      'is damaged',
      () => altered((sheet) => sheet.replace('<c r="B2"', `${'<c r="B2"><v>1</v></c>'.repeat(200_000)}$&`)),
    ],
    ['is damaged', async () => (await workbook([['name', 'value']])).subarray(0, 300)],
    ['header row', () => 'key,text\na,1'],
    ['Row 2 has a quotation mark', () => 'name,value\na,"1\nb,2'],
    ['"partnerDomainId"', () => 'name,value,partner code\na,1,p'],
    ['mixes UTF-8', () => Buffer.concat([Buffer.from('name,value\na,창고 라벨\nb,caf'), Buffer.from([0xe9])])],
    ['not valid JSON', () => '[{'],
    ['empty', () => ''],
  ])('is refused with "%s"', async (message, content) => {
    expect(await refusal(host.client().import('file', await content()))).toMatchObject({
      code: 'BAD_USER_INPUT',
      message: expect.stringContaining(message),
    });
  });
});
