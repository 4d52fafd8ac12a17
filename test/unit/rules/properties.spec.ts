import fc from 'fast-check';
import { expect, it } from 'vitest';
import { s, type Schema } from '../../../src/rules';
import { SEEDED, seeded } from '../../support/seeded';

const runs = () => seeded({ seed: 20_260_301, numRuns: 200 });

const moment = fc.date({ min: new Date('0001-01-01Z'), max: new Date('9999-12-31Z'), noInvalidDate: true });
const text = fc.string({ unit: 'grapheme' });

it.each<[string, Schema<any>, fc.Arbitrary<unknown>]>([
  ['text', s.text(), text],
  ['integer', s.integer(), fc.maxSafeInteger()],
  ['number', s.number(), fc.double({ noNaN: true, noDefaultInfinity: true }).map((n) => n + 0)],
  ['boolean', s.boolean(), fc.boolean()],
  ['select', s.select(['A5', ' A6']), fc.constantFrom('A5', ' A6')],
  ['radio', s.radio(['1', 'true']), fc.constantFrom('1', 'true')],
  ['date', s.date(), moment.map((date) => date.toISOString().slice(0, 10))],
  ['datetime', s.datetime(), moment],
  ['object', s.object({ a: s.text(), z: s.datetime() }), fc.record({ z: moment, a: text }, { noNullPrototype: true })],
  ['array', s.array(s.integer()), fc.array(fc.integer())],
  ['time', s.time(), moment.map((date) => date.toISOString().slice(11, 19))],
  ['duration', s.duration(), fc.maxSafeNat()],
  ['decimal', s.decimal(), fc.stringMatching(/^-?\d{1,30}(\.\d{1,30})?$/)],
  ['color', s.color(), fc.stringMatching(/^#[\da-fA-F]{6}$/)],
  ['multiselect', s.multiSelect(['a', 'b', '1']), fc.shuffledSubarray(['a', 'b', '1'])],
  [
    'record',
    s.record(s.array(s.duration())),
    fc
      .array(fc.tuple(fc.oneof(text, fc.constantFrom('__proto__', 'constructor', 'toJSON')), fc.array(fc.nat())))
      .map(Object.fromEntries),
  ],
  ['json', s.json(), fc.json().map((json) => JSON.parse(json))],
])('keeps a value of type %s through its text', SEEDED, (_, schema, values) => {
  fc.assert(
    fc.property(values, (value) => {
      const stored = schema.format(value);
      const read = schema.safeParseText(stored);
      expect([read.value, schema.format(read.value)]).toEqual([value, stored]);
    }),
    runs(),
  );
});

it('orders decimals as whole numbers of their smallest place are ordered', SEEDED, () => {
  const units = fc.bigInt({ min: -(10n ** 30n), max: 10n ** 30n });
  fc.assert(
    fc.property(units, fc.bigInt({ min: -2n, max: 2n }), fc.nat(25), (bound, offset, places) => {
      const schema = s.decimal().min(decimalOf(bound, places));
      expect(schema.safeParse(decimalOf(bound + offset, places)).valid).toBe(offset >= 0n);
    }),
    runs(),
  );
});

it('finds the multiples of a step among numbers and decimals, as whole numbers would', SEEDED, () => {
  fc.assert(
    fc.property(fc.bigInt(-99_999n, 99_999n), fc.bigInt(1n, 25n), fc.nat(8), (units, step, places) => {
      const verdicts = ['numeric', 'decimal'].map(
        (type) =>
          s.rules(`${type}|multiple_of:${decimalOf(step, places)}`).safeParseText(decimalOf(units, places)).valid,
      );
      expect(verdicts).toEqual([units % step === 0n, units % step === 0n]);
    }),
    runs(),
  );
});

function decimalOf(units: bigint, places: number) {
  const digits = String(units < 0n ? -units : units).padStart(places + 1, '0');
  return (units < 0n ? '-' : '') + (places ? `${digits.slice(0, -places)}.${digits.slice(-places)}` : digits);
}

type Step = [written: string, build: (schema: Schema) => Schema];
const small = fc.nat(6);
const word = fc.stringMatching(/^[ab1]{1,2}$/);
const step: fc.Arbitrary<Step> = fc.oneof(
  fc.constantFrom<Step>(
    ['required', (x) => x.required()],
    ['bail', (x) => x.bail()],
    ['alpha_num', (x) => x.alphaNum()],
    ['email', (x) => x.email()],
    ['regex:/^(a|b)+$/i', (x) => x.regex(/^(a|b)+$/i)],
    ['not_regex:/^(a|1)$/', (x) => x.notRegex(/^(a|1)$/)],
    ['url', (x) => x.url()],
    ['url:https,wss', (x) => x.url(['https', 'wss'])],
    ['hostname', (x) => x.hostname()],
    ['cidr', (x) => x.cidr()],
    ['phone', (x) => x.phone()],
    ['cron', (x) => x.cron()],
    ['required_unless:other,a', (x) => x.requiredUnless('other', 'a')],
    ['prohibited_if:other,a', (x) => x.prohibitedIf('other', 'a')],
    ['different:other', (x) => x.different('other')],
  ),
  small.map((n): Step => [`min:${n}`, (x) => x.min(n)]),
  small.map((n): Step => [`digits:${n}`, (x) => x.digits(n)]),
  fc.tuple(small, small).map(([a, b]): Step => [`between:${a},${a + b}`, (x) => x.between(a, a + b)]),
  fc.array(word, { minLength: 1 }).map((words): Step => [`not_in:${words.join()}`, (x) => x.notIn(words)]),
  word.map((start): Step => [`starts_with:${start}`, (x) => x.startsWith(start)]),
);

it('gives one verdict from the builder, the rule string and the JSON of either', SEEDED, () => {
  fc.assert(
    fc.property(fc.array(step, { maxLength: 5 }), fc.option(fc.oneof(word, text)), (steps, value) => {
      const built = steps.reduce<Schema>((schema, [, build]) => build(schema), s.text());
      const written = s.rules(steps.map(([rule]) => rule).join('|'));
      const travelled = s.from(JSON.parse(JSON.stringify(built)));
      expect(written.data).toEqual(built.data);
      const context = { other: () => 'a' };
      expect(travelled.safeParseText(value, context)).toEqual(built.safeParseText(value, context));
    }),
    runs(),
  );
});
