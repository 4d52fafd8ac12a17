import { expect, it } from 'vitest';
import { s, type Schema } from '../../../src/rules';

const said = (schema: Schema, text: string) => schema.safeParseText(text, { name: 'It' }).message;

it.each([
  ['90s', 90_000],
  ['1h 30m', 5_400_000],
  ['1.1s', 1100],
  ['1m1ms', 60_001],
  ['2w1d', 1_296_000_000],
  ['P1DT2H3M4,5S', 93_784_500],
  ['PT1M', 60_000],
  ['P0Y0M1DT0H0M0S', 86_400_000],
  ['P0Y0M0W0DT0H5M0.000S', 300_000],
  ['P00M2D', 172_800_000],
  ['P0,0YT1H', 3_600_000],
  ['P0Y', 0],
  ['0s', 0],
])('reads the duration %s', (text, ms) => {
  expect(s.duration().safeParseText(text).value).toBe(ms);
});

it.each([
  [['30', '0', '1.5'], 'Is it seconds, minutes or hours?'],
  [['-5s', '+5s', '-PT5S'], 'has no sign'],
  [
    ['1mo', '2 months', '1M', '1y', '1y2d', 'P1M', 'P1Y2D', 'P0Y1M1D', 'P10Y0M', 'P0.5Y', 'P0Y0,01M'],
    'months or years',
  ],
  [['0.0001s', '9007199254740992ms'], 'whole number of milliseconds'],
  [
    ['P', 'PT', 'P1DT', 's', '1h30', '30m1h', '1h1h', '1e3s', '500MS', '5 sec', 'P-1D', 'P0Y0M1DT', 'P0M0Y1D'],
    'such as 90s, 1h30m or 7d',
  ],
])('says what is wrong with the durations %j', (texts, reason) => {
  expect(texts.map((text) => said(s.duration(), text))).toEqual(texts.map(() => expect.stringContaining(reason)));
});

it('stores a duration with its unit at any depth, and takes milliseconds from code alone', () => {
  const schema = s.object({ waits: s.array(s.duration()) });
  expect(schema.format({ waits: [5_400_000, 0, 1500] })).toBe('{"waits":["1h30m","0s","1s500ms"]}');
  expect(schema.parse({ waits: [30, '1m'] })).toEqual({ waits: [30, 60_000] });
  expect(said(schema, '{"waits":[30]}')).toContain('It: waits: item 1 needs a unit');
  expect([-1, 0.5, NaN, Infinity].map((ms) => s.duration().safeParse(ms).valid)).toEqual([false, false, false, false]);
});

it('takes milliseconds as a bound in a method, and needs the unit in data', () => {
  expect(s.duration().between(0, 90_000).data).toEqual(s.rules('duration|between:0,1m30s').data);
  expect(() => s.rules('duration|min:30')).toThrow('a duration with its unit, such as 5s');
  expect(() => s.from({ type: 'duration', rules: [{ code: 'MIN', min: 30 }] })).toThrow('with its unit');
});

it.each(['duration|between:1h,90s', 'time|between:17:00,08:00', 'decimal|between:10,9.99'])('refuses %s', (rules) => {
  expect(() => s.rules(rules)).toThrow('Its min is above its max.');
});

it('takes no float for a decimal', () => {
  expect(s.decimal().safeParse(19.9).message).toContain('in quotes, such as "19.90"');
  expect(said(s.array(s.decimal()), '[19.90]')).toContain('in quotes');
  expect(said(s.decimal(), '1'.repeat(101))).toBe('It has too many digits');
});

it('compares siblings by value, and a decimal with other numbers', () => {
  const schema = s.object({
    floor: s.integer().lte('price'),
    price: s.decimal().different('old'),
    old: s.decimal(),
    opens: s.time().lt('closes'),
    closes: s.time(),
    retry: s.duration().lt('wait'),
    wait: s.duration(),
  });
  const messages = (value: object) => schema.safeParseText(JSON.stringify(value)).issues.map(({ message }) => message);
  expect(messages({ floor: 100, price: '100.0', old: '100.01', retry: '90s', wait: '2m' })).toEqual([]);
  expect(messages({ floor: 1, price: '0.99999999999999999', old: '0.999999999999999990' })).toEqual([
    'floor cannot be above price',
    'price must differ from old',
  ]);
  expect(messages({ opens: '17:30', closes: '17:30:00', retry: '120s', wait: '2m' })).toEqual([
    'opens must be before closes',
    'retry must be less than wait',
  ]);
});

it('takes each choice of a multi-select once, and shows a right value', () => {
  const schema = s.multiSelect(['dhl', { value: 'ups', label: 'UPS' }, 'gls']).max(2);
  expect(
    ['[]', '["ups","dhl"]', '["dhl","dhl"]', '["tnt"]', 'dhl', '["dhl","ups","gls"]'].map((text) => said(schema, text)),
  ).toEqual([
    undefined,
    undefined,
    'It has a choice twice. List each once, as in ["dhl","ups"]',
    'It must be a list of any of dhl, ups, gls, such as ["dhl","ups"]',
    'It must be a list of any of dhl, ups, gls, such as ["dhl","ups"]',
    'It must have at most 2 items',
  ]);
});

it('takes any key of a record as data, and names the key of a bad value', () => {
  const schema = s.record(s.object({ rate: s.decimal().required() }));
  const text = '{"__proto__":{"rate":"1.0"},"constructor":{"rate":"2"},"":{"rate":"3"},"a.b":{"rate":"4"}}';
  const { value } = schema.safeParseText(text);
  expect([schema.format(value!), Object.getPrototypeOf(value)]).toEqual([text, Object.prototype]);
  expect(schema.safeParseText('{"__proto__":{"rate":"x"}}').issues).toMatchObject([
    { path: ['__proto__', 'rate'], message: '__proto__: rate must be a number, such as 19.90' },
  ]);
  expect(said(s.record(s.decimal()), 'north')).toContain('such as {"key":"19.90"}');
  expect(schema.safeParse(new Map()).valid).toBe(false);
});

it("declares a record's values by path, in either order", () => {
  const { data } = s.object({ rates: s.record(s.decimal()) });
  expect(s.rules({ rates: 'record', 'rates.*': 'decimal' }).data).toEqual(data);
  expect(s.rules({ 'rates.*': 'decimal', rates: 'record' }).data).toEqual(data);
});

it('finds repeats by value, and says where they are', () => {
  const rates = s.array(s.object({ from: s.time(), rate: s.decimal() }));
  expect([
    said(s.array(s.decimal()).distinct(), '["1.50","2","1.5"]'),
    said(s.array(s.json()).distinct(), '[{"a":1,"b":2},{"b":2,"a":1}]'),
    said(rates.distinct('from'), '[{"from":"08:00"},{},{},{"from":"08:00:00"}]'),
    said(s.record(s.color()).distinct(), '{"north":"#aabbcc","south":"#AABBCC"}'),
    said(s.array(s.integer()).distinct(), '["x","x"]'),
  ]).toEqual([
    'It may not have a value twice, and items 1 and 3 are the same',
    'It may not have a value twice, and items 1 and 2 are the same',
    'It may not have the same from twice, as items 1 and 4 do',
    'It may not have a value twice, and north and south have the same',
    'It: item 1 must be a number',
  ]);
  expect(() => rates.distinct('form')).toThrow('The items have no property "form".');
  expect(() => s.array(s.text()).distinct('id')).toThrow('no property "id"');
});

it.each([
  'numeric|multiple_of:0',
  'decimal|multiple_of:-1',
  'duration|multiple_of:5',
  'url:https://',
  'url:',
  'array|distinct:',
])('refuses to declare %s', (rules) => {
  expect(() => s.rules(rules)).toThrow(/must be/);
});

it("reads the values of a condition in the other's type", () => {
  const schema = s.object({
    wait: s.duration(),
    fee: s.decimal(),
    carriers: s.multiSelect(['dhl', 'ups']),
    reason: s.text().requiredIf('wait', ['1m', 0]).requiredIf('fee', '0').requiredIf('carriers', 'ups'),
  });
  const values = [
    { wait: 60_000 },
    { wait: 0 },
    { fee: '0.00' },
    { carriers: ['dhl', 'ups'] },
    { wait: 1, fee: '1', carriers: [] },
  ];
  expect(values.map((value) => schema.safeParse(value).valid)).toEqual([false, false, false, false, true]);
});

it('refuses a value that not_regex cannot judge in time', () => {
  expect(said(s.text().notRegex(/^(A+)+\1$/), `${'A'.repeat(40)}!`)).toContain('takes too long');
});

it('takes a multi-select with no choice for one that is not filled in', () => {
  const carriers = s.multiSelect(['dhl']);
  const schema = s.object({
    pickup: s.boolean(),
    carriers: carriers.prohibitedIf('pickup', true),
    account: s.text().requiredWith('carriers'),
  });
  expect([schema.safeParse({ pickup: true, carriers: [] }).valid, said(carriers.required(), '[]')]).toEqual([
    true,
    'It is required',
  ]);
});

it('finds a decimal equal to another number', () => {
  const schema = s.object({ price: s.decimal().same('cap'), cap: s.integer().same('price') });
  expect(['5.00', '5.01'].map((price) => schema.safeParse({ price, cap: 5 }).issues.length)).toEqual([0, 2]);
});
