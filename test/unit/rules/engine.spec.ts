import { Type } from 'class-transformer';
import { IsInt, IsString, Max, ValidateNested } from 'class-validator';
import { describe, expect, it } from 'vitest';
import { z } from 'zod';
import { combineResults, RuleError, s } from '../../../src';

const brief = ({ issues }: { issues: { code: string; path: string[] }[] }) =>
  issues.map(({ code, path }) => [...path, code].join('.'));

describe('results', () => {
  const code = s.text().min(3).alpha();

  it('report every rule unless bail is set', () => {
    expect(brief(code.safeParse('1'))).toEqual(['MIN', 'ALPHA']);
    expect(brief(code.bail().safeParse('1'))).toEqual(['MIN']);
  });

  it('accept a value with a warning, and combine to the worst', () => {
    const warned = s
      .integer()
      .max(5, { severity: 'WARNING', message: '{name} is over {max}' })
      .label('Depth')
      .safeParse(6);
    expect(warned).toMatchObject({ valid: true, value: 6, severity: 'WARNING', message: 'Depth is over 5' });
    expect(combineResults(warned, code.safeParse('ab', { name: 'Code' }))).toMatchObject({
      valid: false,
      severity: 'BLOCKER',
      message: 'Code must have at least 3 characters',
    });
  });

  it('word a warning as advice', () => {
    expect(s.integer().max(3, { severity: 'WARNING' }).safeParse(4).message).toBe('The value should be at most 3');
  });

  it('put a noun of two words in the plural that its count needs', () => {
    expect([1, 2].map((places) => s.decimal().decimals(places).safeParse('1.234').message)).toEqual([
      'The value must have 1 decimal place',
      'The value must have 2 decimal places',
    ]);
  });

  it("take the host's messages, and throw from parse", () => {
    expect(() => code.parse('ab', { messages: { MIN: 'mindestens {min}' } })).toThrow('mindestens 3');
    expect(() => code.parse(5)).toThrow(RuleError);
  });
});

describe('nested values', () => {
  const order = s.rules({ '': 'required', 'lines.*.qty': 'required|int|min:1', 'lines.*.max': 'int|gte:qty' });

  it('carry their path', () => {
    const value = { lines: [{ qty: 0 }, { qty: 2, max: 1, other: 1 }, {}] };
    expect(brief(order.safeParse(value))).toEqual([
      'lines.0.qty.MIN',
      'lines.1.max.GTE',
      'lines.1.other.UNKNOWN_KEY',
      'lines.2.qty.REQUIRED',
    ]);
  });

  it.each([
    [{ 'a.b': 'required' }, {}, ['a.REQUIRED']],
    [{ 'a.b': 'required', 'a.c': 'required' }, { a: null }, ['a.REQUIRED']],
    [{ 'a.b.c': 'required' }, {}, ['a.REQUIRED']],
    [{ 'a.b.c': 'required' }, { a: {} }, ['a.b.REQUIRED']],
    [{ 'a.b': 'required_without:c', 'a.c': 'string' }, {}, ['a.REQUIRED']],
    [{ 'a.b': 'required_with:c', 'a.c': 'string' }, {}, []],
    [{ on: 'bool', a: 'required_if:on,true', 'a.b': 'required' }, { on: false }, []],
    [{ on: 'bool', a: 'required_if:on,true', 'a.b': 'required' }, { on: true }, ['a.REQUIRED_IF']],
    [{ 'a.b': 'sometimes|required' }, {}, []],
    [{ 'a.b': 'required', a: 'nullable' }, { a: null }, []],
    [{ a: 'sometimes', 'a.b': 'required' }, {}, []],
    [{ a: 'sometimes', 'a.b': 'required' }, { a: {} }, ['a.b.REQUIRED']],
    [{ 'a.b': 'nullable', 'a.b.c': 'required' }, {}, []],
    [{ 'a.list.*.b': 'required', 'a.tags.*': 'required' }, {}, []],
    [{ 'list.*.a.b': 'required' }, { list: [{}] }, ['list.0.a.REQUIRED']],
    [{ 'a.list': 'required', 'a.list.*.b': 'required' }, {}, ['a.REQUIRED']],
  ])('require the parents of a required path: %j on %j', (rules, value, expected) => {
    const schema = s.rules(rules);
    expect(brief(schema.safeParse(value))).toEqual(expected);
    expect(brief(s.from(JSON.parse(JSON.stringify(schema))).safeParse(value))).toEqual(expected);
  });

  it('only warn of the parent of an advised path, and leave a built object and the whole optional', () => {
    const advised = s.rules({ 'a.b': [{ code: 'REQUIRED', severity: 'WARNING' }] });
    expect(advised.safeParse({})).toMatchObject({ valid: true, severity: 'WARNING' });
    expect(s.object({ a: s.object({ b: s.text().required() }) }).safeParse({}).valid).toBe(true);
    expect(s.rules({ 'a.b': 'required' }).safeParseText(null).valid).toBe(true);
  });

  it('may be null if nullable, absent if sometimes, and must match if confirmed', () => {
    const form = s.object({
      a: s.text().nullable(),
      b: s.text(),
      c: s.text().sometimes().required(),
      pin: s.text().confirmed(),
    });
    expect(brief(form.safeParse({ a: null, pin: '1', pin_confirmation: '1' }))).toEqual([]);
    expect(brief(form.safeParse({ b: null, c: '', pin: '1', pin_confirmation: '2' }))).toEqual([
      'b.TYPE',
      'c.REQUIRED',
      'pin.CONFIRMED',
    ]);
  });

  it('stop at the depth limit, however deep they go', () => {
    const nested = (depth: number) => '['.repeat(depth) + ']'.repeat(depth);
    expect([64, 65, 500_000].map((depth) => brief(s.json().safeParseText(nested(depth))))).toEqual([
      [],
      ['LIMIT'],
      ['LIMIT'],
    ]);
  });

  it('keep __proto__ as an ordinary key', () => {
    const text = '{"__proto__":{"admin":true}}';
    const { value } = s.json().safeParseText(text);
    expect([JSON.stringify(value), (value as any).admin, ({} as any).admin]).toEqual([text, undefined, undefined]);
    expect(brief(s.object({ admin: s.boolean() }).safeParseText(text))).toEqual(['__proto__.UNKNOWN_KEY']);
  });
});

describe('code', () => {
  it('runs as a custom rule, on an empty value only if it asks', async () => {
    const even = s.integer().custom(async (n) => n % 2 === 0 || '{name} must be even');
    expect((await even.safeParseAsync(3)).message).toBe('The value must be even');
    expect(() => even.parse(2)).toThrow('async');
    expect(even.safeParse(null).valid).toBe(true);
    expect(brief(s.text().custom({ code: 'NEEDED', runOnEmpty: true, check: Boolean }).safeParse(null))).toEqual([
      'NEEDED',
    ]);
  });

  it('checks JSON by a Standard Schema', () => {
    const retry = s.json(z.object({ times: z.number().max(3) }));
    expect([{ times: 3 }, { times: 4 }].map((value) => brief(retry.safeParse(value)))).toEqual([[], ['times.SCHEMA']]);
  });

  it('names the whole way to a fault inside the value', () => {
    const retry = s.json(z.object({ times: z.number().max(3, 'too many') }));
    const pair = s.object({ a: s.text({ label: 'First' }) }).custom(() => ({ valid: false, path: ['a'] }));
    const context = { name: 'jobs' };
    expect([
      retry.safeParse({ times: 4 }, context).message,
      s.array(retry).safeParse([{ times: 4 }], context).message,
      s.record(pair).safeParse({ night: {} }, context).message,
    ]).toEqual(['jobs: times: too many', 'jobs: item 1: times: too many', 'jobs: night: First is not valid']);
  });

  it('checks JSON by a class-validator class', async () => {
    class Port {
      @IsInt() @Max(65_535) number!: number;
    }
    class Printer {
      @IsString() host!: string;
      @ValidateNested() @Type(() => Port) port!: Port;
    }
    const check = async (value: unknown) => brief(await s.json(Printer).safeParseAsync(value));
    expect(await check({ host: 'a', port: { number: 1 } })).toEqual([]);
    expect(await check({ host: 'a', port: { number: 70_000 }, more: 1 })).toEqual([
      'more.SCHEMA',
      'port.number.SCHEMA',
    ]);
    expect(await check([])).toEqual(['SCHEMA']);
  });
});

it.each([
  ['requird', 'Unknown rule "requird"'],
  ['integer|min:few', /min.*"few"/],
  ['integer|between:9,1', 'min is above its max'],
  ['boolean|email', /email.*not for boolean/],
  ['max:1,2', 'too many arguments'],
  ['regex:(', /regex.*Invalid regular expression/],
  ['date|after:2026-02-30', /after.*2026-02-30/],
  ['exists:locations,name', /exists.*scope/],
])('names the mistake in %s', (rules, message) => {
  expect(() => s.rules(rules)).toThrow(message);
});

it.each([
  [[0, 'host'], 'Printers: item 1: host has error(s)'],
  [['length'], 'Printers: length has error(s)'],
])("words a custom rule's finding at the path %j", (path: any, message) => {
  const schema = s
    .array(s.object({ host: s.text() }))
    .custom(() => ({ valid: false, error: '{name} has error(s)', path }));
  expect(schema.safeParse([{ host: 'a' }], { name: 'Printers' }).message).toBe(message);
});
