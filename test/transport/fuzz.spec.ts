import fc from 'fast-check';
import { beforeAll, expect, it } from 'vitest';
import writeWorkbook from 'write-excel-file/node';
import { defineSetting, s } from '../../src';
import { CATALOGUE } from '../../src/rules/catalogue';
import { VALUE_TYPES } from '../../src/rules/schema-data';
import { type Host, startHost } from '../support/host';
import { fixture, png, upload, wav } from '../support/media';
import { SEEDED, seeded } from '../support/seeded';

const runs = (numRuns: number) => ({ ...seeded({ seed: 13, numRuns }), endOnFailure: true });
const madeOf = (...pieces: string[]) => fc.string({ unit: fc.constantFrom(...pieces), maxLength: 10 });

const VALUES = fc.oneof(
  madeOf(
    ...'-+0179.,eEx "\\[]{}:TZ/\0'.split(''),
    '2026-02-28',
    'T23:59',
    '17:30',
    '90s',
    'PT1H',
    '#1a2b3c',
    'true',
    'null',
    '"__proto__"',
    '\ud800',
    '9007199254740993',
  ),
  fc.json(),
);

/** Sound files with some bytes changed, and perhaps cut short. */
const damaged = (samples: Buffer[]) =>
  fc
    .tuple(
      fc.constantFrom(...samples),
      fc.array(fc.tuple(fc.nat(), fc.nat(255)), { maxLength: 6 }),
      fc.option(fc.nat(), { freq: 2 }),
    )
    .map(([sample, edits, end]) => {
      const bytes = Buffer.from(sample);
      for (const [at, byte] of edits) bytes[at % bytes.length] = byte;
      return bytes.subarray(0, end === null ? undefined : end % bytes.length);
    });

let host: Host;
beforeAll(async () => {
  const types = ['integer', 'number', 'date', 'datetime', 'boolean', 'time', 'duration', 'decimal', 'file'] as const;
  host = await startHost({ settings: types.map((type) => defineSetting({ name: type, schema: s.from({ type }) })) });
});

/** An answer, or a refusal that is the caller's to mend. */
async function answersOrRefuses(call: Promise<unknown>) {
  const code = await call.then(
    () => 'ANSWERED',
    (error) => error.code ?? String(error),
  );
  expect([code, ...host.errors()]).toEqual([expect.stringMatching(/^(ANSWERED|BAD_USER_INPUT|NOT_FOUND)$/)]);
  return code;
}

it('takes a rule string or names its mistake, and the rules that it takes judge any text', SEEDED, () => {
  const word = fc.tuple(
    fc.constantFrom(...CATALOGUE.keys(), 'bail', 'int', 'nope'),
    fc.option(madeOf(...'0129,-./(\\[|a*'.split(''), 'today', 'now', '2026-01-31', '5s', '17:30'), { freq: 2 }),
  );
  const rules = fc
    .array(word, { maxLength: 2 })
    .map((words) => words.map(([code, given]) => code.toLowerCase() + (given === null ? '' : `:${given}`)).join('|'));
  let taken = 0;
  fc.assert(
    fc.property(fc.constantFrom(...VALUE_TYPES), rules, VALUES, (type, text, value) => {
      let schema;
      try {
        schema = s.from({ type, rules: text, ...(type === 'multiselect' && { options: ['0', 'a'] }) });
      } catch (error: any) {
        return (
          error.constructor === Error &&
          !(error.cause instanceof TypeError) &&
          /rule|type|options|both|slashes/i.test(error.message)
        );
      }
      taken++;
      const context = { skipServerRules: true, now: new Date(0) };
      expect(s.from(JSON.parse(JSON.stringify(schema))).safeParseText(value, context)).toEqual(
        schema.safeParseText(value, context),
      );
      return true;
    }),
    runs(4000),
  );
  expect(taken).toBeGreaterThan(500);
});

it('reads a value as its type exactly, or refuses it', SEEDED, () => {
  const ORACLES: Record<string, (text: string) => unknown> = {
    integer: (text) => (/^ *-?\d+ *$/.test(text) && Number.isSafeInteger(Number(text)) ? Number(text) + 0 : undefined),
    decimal: (text) => (/^-?[0-9]+([.][0-9]+)?$/.test(text) ? text : undefined),
    color: (text) => (text === '#1a2b3c' ? text : undefined),
    boolean: (text) => [true, false].find((truth) => String(truth) === text),
  };
  fc.assert(
    fc.property(
      fc.constantFrom(
        'integer',
        'number',
        'boolean',
        'date',
        'datetime',
        'object',
        'array',
        'json',
        'time',
        'duration',
        'decimal',
        'color',
        'record',
      ),
      VALUES.filter(Boolean),
      (type, text) => {
        const schema = s.from({ type });
        const { valid, value, message } = schema.safeParseText(text);
        const right = ORACLES[type]
          ? ORACLES[type](text)
          : valid
            ? schema.safeParseText(schema.format(value)).value
            : undefined;
        expect([value, valid || Boolean(message)]).toEqual([right, true]);
      },
    ),
    runs(4000),
  );
});

it('answers any filter, sorting and paging, or refuses it', SEEDED, async () => {
  const client = host.client();
  await client.createAll({ a: '1', b: null });
  const field = fc.constantFrom('id', 'name', 'value', 'createdAt', 'creator', 'name;--', '__proto__');
  const operator = fc.constantFrom(
    ...'eq lt like i_nlike search in notin_with_null between is_blank is_true is_null ?'.split(' '),
  );
  const scalar = fc.oneof(VALUES, madeOf('%', '_', '\\', "'", '$1'), fc.double(), fc.boolean(), fc.constant(null));
  const request = fc.record({
    filters: fc.array(
      fc.record({ name: field, operator, value: fc.oneof(scalar, fc.array(scalar, { maxLength: 3 })) }),
      { maxLength: 2 },
    ),
    sortings: fc.array(fc.record({ name: field }), { maxLength: 1 }),
    pagination: fc.record({ page: fc.integer(), limit: fc.integer() }),
  });
  const codes = new Set();
  await fc.assert(
    fc.asyncProperty(request, async (variables) => void codes.add(await answersOrRefuses(client.list(variables)))),
    runs(250),
  );
  expect(codes.size).toBe(2);
});

it('reads any file as an import, or refuses it', SEEDED, async () => {
  const client = host.client();
  const csv = 'sep=;\r\nName;Value;partner\r\n창고;"a""b";\r\ndate;25/03/2026;p\r\nnumber;1.234,5;\r\n';
  const workbook = await writeWorkbook(
    [
      ['name', 'value'],
      ['date', new Date(0)],
      ['boolean', true],
    ],
    { dateFormat: 'd/m/y' },
  ).toBuffer();
  const typed = fc.tuple(
    fc.constantFrom('integer', 'number', 'date', 'datetime', 'time', 'duration', 'decimal'),
    fc.oneof(VALUES, madeOf('1', '03', '2026', '/', '.', '-', ',', ' ', '9:30')),
  );
  const file = fc.oneof(
    damaged([Buffer.from(csv), Buffer.from(csv, 'utf16le'), Buffer.from('[{"name":"a","value":[1]}]'), workbook]),
    madeOf('name', 'value', ',', ';', '\t', '"', '\n', '\r', '[', '{', 'sep=', '\ufeff').map((text) =>
      Buffer.from(text),
    ),
    typed.map((cells) => Buffer.from(`name\tvalue\n${cells.join('\t')}`)),
  );
  const codes = new Set();
  await fc.assert(
    fc.asyncProperty(file, async (bytes) => void codes.add(await answersOrRefuses(client.import('file', bytes, true)))),
    runs(300),
  );
  expect(codes.size).toBe(2);
});

it('keeps any upload, or refuses it', SEEDED, async () => {
  const client = host.client();
  const samples = [png(4, 4), wav(0.01), ...['blue.jpg', 'blue.gif', 'blue.webp', 'blue.mp4'].map(fixture)];
  const statuses = new Set();
  await fc.assert(
    fc.asyncProperty(
      damaged(samples),
      async (bytes) => void statuses.add((await upload(client, 'file', bytes)).status),
    ),
    runs(80),
  );
  expect(statuses).toEqual(new Set([201, 400]));
});
