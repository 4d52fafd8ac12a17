import fc from 'fast-check';
import { expect, it } from 'vitest';
import { s, type Schema } from '../../../src/rules';
import { SEEDED, seeded } from '../../support/seeded';

const brief = (schema: Schema, text: string) =>
  schema.safeParseText(text).issues.map(({ severity, code, path }) => `${severity} ${code} ${path.join('.')}`.trim());

it.each([
  ['{"limit":5000,"limit":5}', 'limit'],
  ['{"limit":5,"\\u006cimit":5}', 'limit'],
  ['[1,{"a":[{},{"/":1, "x":"\\\\" , "\\/":{"b":[]}}]}]', '1.a.1./'],
  ['{"__proto__":1,"__proto__":2}', '__proto__'],
  ['{"":1,"":1}', ''],
])('refuses a key that stands twice in %s', (text, path) => {
  expect(brief(s.json(), text)).toEqual([`BLOCKER DUPLICATE_KEY ${path}`.trim()]);
});

it('names the key in a typed object', () => {
  const schema = s.object({ limit: s.integer({ label: 'Limit' }).max(10) });
  expect(schema.safeParseText('{"limit":5000,"limit":5}').message).toBe('Limit stands twice. Keep one');
});

it('finds no fault in what JSON.stringify writes', SEEDED, () => {
  fc.assert(
    fc.property(
      fc.jsonValue({ stringUnit: fc.constantFrom(...'a"\\{}[],: 1'.split('')) }),
      fc.nat(2),
      (value, indent) => {
        expect(brief(s.json(), JSON.stringify([value, value], null, indent))).toEqual([]);
      },
    ),
    seeded({ seed: 11, numRuns: 500 }),
  );
});

it.each([
  ...['0.1', '-0.0', '1.10', '1e23', '0e-999', '5e-324', '100000000000000000000', ' 0.30000000000000004 '].map(
    (text) => [text, ''],
  ),
  ...['9007199254740992', '18446744073709551616', '0.10000000000000000000'].map((text) => [text, '']),
  ...['3.14159265358979323846', '0.99999999999999999999', '-1234567.1234567890123'].map((text) => [text, 'WARNING']),
  ...['9007199254740993', '-9007199254740993', '9.007199254740993e15', '4503599627370496.5'].map((text) => [
    text,
    'BLOCKER',
  ]),
  ...['1e-400', `0.${'0'.repeat(400)}1`].map((text) => [text, 'BLOCKER']),
])('judges the digits of %s', (text, severity) => {
  const expected = (path: string, level = severity) => (severity ? [`${level} PRECISION ${path}`.trim()] : []);
  expect(brief(s.number(), text)).toEqual(expected(''));
  expect(brief(s.array(s.object({ n: s.number() })), `[{},{"n":${text}}]`)).toEqual(expected('1.n'));
  expect(brief(s.json(), `{"n":${text}}`)).toEqual(expected('n', 'WARNING'));
  expect(brief(s.rules('array'), `[${text}]`)).toEqual(expected('0', 'WARNING'));
});

it('refuses a whole number that only reads as one', () => {
  expect(brief(s.array(s.integer()), '[1.0, 1e2, 1.00000000000000000001, 1e-400]')).toEqual([
    'BLOCKER PRECISION 2',
    'BLOCKER PRECISION 3',
  ]);
});
