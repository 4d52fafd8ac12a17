import { expect, it } from 'vitest';
import { defineSetting, s, SettingModule } from '../../../src';
import { refusal } from '../../support/client';
import { startHost } from '../../support/host';

const price = defineSetting({ name: 'price', schema: s.rules('integer|gt:0') });
const zero = defineSetting({ name: '0', schema: s.integer() });

it('takes gt:0 for a value, and does not mind a row named 0 that has no definition', async () => {
  const client = (await startHost({ settings: [price] })).client();
  await client.set('0', '100');
  await client.set('price', '1');
  expect((await refusal(client.set('price', '0'))).message).toBe('price must be greater than 0');
});

it.each([
  ['before', [zero, price]],
  ['after', [price, zero]],
])('takes gt:0 for the setting named 0, which is registered %s it', async (_, settings) => {
  const imports = settings.map((setting, n) => SettingModule.forFeature({ name: `F${n}`, settings: [setting] }));
  const client = (await startHost({ imports })).client();
  await client.set('price', '-5');
  await client.set('0', '-6');
  expect((await refusal(client.set('0', '-5'))).violations).toMatchObject([{ name: 'price', code: 'GT' }]);
  // A client that may not read the other setting must not take it for a value either.
  expect(s.from((await client.effective('price')).definition.schema).safeParse(-5).valid).toBe(true);
});

it('keeps after:now for a setting named now', async () => {
  const settings = [
    defineSetting({ name: 'due', schema: s.date().after('now') }),
    defineSetting({ name: 'now', schema: s.date(), default: '2000-01-01' }),
  ];
  const client = (await startHost({ settings })).client();
  await client.set('due', '2000-01-02');
  expect((await refusal(client.set('now', '2000-01-02'))).violations).toMatchObject([{ name: 'due', code: 'AFTER' }]);
});

it.each(['integer|gt:O', 'decimal|lte:max-prise', 'duration|lt:5sec', 'date|after:nwo'])(
  'does not start with %s',
  async (rules) => {
    await expect(startHost({ settings: [defineSetting({ name: 'a', schema: s.rules(rules) })] })).rejects.toThrow(
      'there is no other defined setting of that name',
    );
  },
);

it('takes a sibling before a value, and never an item or a key of a record', () => {
  const positive = s.integer().gt(0);
  expect([
    s.object({ a: positive, 0: s.integer() }).safeParse({ a: -1, 0: -2 }).valid,
    s.object({ a: positive, 0: s.integer() }).safeParse({ a: -1 }).valid,
    s.object({ a: positive }).safeParse({ a: 0 }).valid,
    s.array(positive).safeParse([5, 1]).valid,
    s.record(positive).safeParse({ 0: 5, a: 1 }).valid,
    positive.safeParse(1, { other: (name) => (name === '0' ? 5 : undefined) }).valid,
  ]).toEqual([true, true, false, true, true, false]);
  expect(s.text().gt(1).safeParse('a').message).toBe('The value must have more than 1 character');
});

it.each(['duration|gt:30', 'time|lt:25:00', 'string|gt:1.5', 'time|after:today', 'time|after:now'])(
  'refuses to declare %s',
  (rules) => {
    expect(() => s.rules(rules)).toThrow('must be');
  },
);

it('doubts gt:0 on text, where the type has probably been forgotten', async () => {
  const host = await startHost({ settings: [defineSetting({ name: 'a', schema: s.rules('required|gt:0') })] });
  expect(await host.client().ask('{ auditSettings { code } }')).toContainEqual({ code: 'DOUBTFUL_RULE' });
});
