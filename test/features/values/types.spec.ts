import { beforeAll, describe, expect, it } from 'vitest';
import { defineSetting, s } from '../../../src';
import { encryptionKeys } from '../../support/builds';
import { refusal } from '../../support/client';
import { type Host, startHost } from '../../support/host';
import { EACH_API } from '../../support/levels';
import { RestClient } from '../../support/rest';

const slot = s.object({ from: s.time(), length: s.duration(), fee: s.decimal() });
const VALUES = [
  ['closing', s.time(), '17:30', '17:30'],
  ['wait', s.duration(), '1h30m', 5_400_000],
  ['price', s.decimal(), '-9007199254740993.90', '-9007199254740993.90'],
  ['brand', s.color(), '#1a2b3c', '#1a2b3c'],
  ['carriers', s.multiSelect(['dhl', 'ups']), '["ups","dhl"]', ['ups', 'dhl']],
  [
    'rates',
    s.record(s.decimal()),
    '{"__proto__":"1.10","constructor":"2"}',
    JSON.parse('{"__proto__":"1.10","constructor":"2"}'),
  ],
  [
    'slots',
    s.array(slot),
    '[{"from":"08:00","length":"20m","fee":"0.50"}]',
    [{ from: '08:00', length: 1_200_000, fee: '0.50' }],
  ],
] as const;
const TEXTS = Object.fromEntries(VALUES.map(([name, , text]) => [name, text]));
const TYPED = JSON.stringify(VALUES.map(([, , , value]) => value));

const settings = VALUES.map(([name, schema]) => defineSetting({ name, schema }));
const tokens = defineSetting({ name: 'tokens', secret: true, schema: s.record(s.integer()).distinct() });
const others = [
  tokens,
  defineSetting({ name: 'floor', schema: s.integer().lte('price') }),
  defineSetting({ name: 'dhl-account', schema: s.text().prohibitedIf('wait', '0s') }),
];

let host: Host;
beforeAll(async () => {
  host = await startHost({ settings: [...settings, ...others], options: { rest: true, encryptionKeys } });
});

it('stores a value from code as its text, and reads it back', async () => {
  const client = host.client();
  for (const [n, setting] of settings.entries())
    await host.settings.set(setting, VALUES[n]![3] as never, client.identity);
  expect(await client.stored()).toEqual(TEXTS);
  expect(
    JSON.stringify(await Promise.all(settings.map((setting) => host.settings.get(setting, client.identity)))),
  ).toBe(TYPED);
});

it('takes a typedValue as it gives it, and no float for a decimal', async () => {
  const client = host.client();
  const put = (name: string, typedValue: unknown) =>
    new RestClient(client).ask('put', `/values/${name}`, { typedValue });
  for (const [name, , , value] of VALUES) await put(name, value);
  expect(await client.stored()).toEqual(TEXTS);
  expect((await refusal(put('price', 19.9))).message).toContain('in quotes');
});

describe.each(EACH_API)('over %s', (_, api) => {
  it('gives each as a typedValue', async () => {
    const client = host.client();
    await client.setAll(TEXTS);
    const read = await api(client).ask('effectiveSettings');
    expect(JSON.stringify(VALUES.map(([name]) => read.find((each: any) => each.name === name).typedValue))).toBe(TYPED);
  });
});

it.each(['CSV', 'JSON'] as const)('brings each through an export and an import as %s', async (format) => {
  const [from, to] = [host.client(), host.client()];
  await from.setAll(TEXTS);
  await to.import(`settings.${format}`, await from.export(format));
  expect(await to.stored()).toEqual(TEXTS);
});

it("applies rules between settings in the other's type", async () => {
  const client = host.client();
  await client.setAll({ price: '100.00', floor: '100', 'dhl-account': 'B2' });
  const refused = async (name: string, value: string) => (await refusal(client.set(name, value))).message;
  expect([await refused('price', '99.999999999999999999'), await refused('wait', 'PT0S')]).toEqual([
    'floor cannot be above price',
    'dhl-account must be left empty when wait is 0s',
  ]);
});

it.each(['{"hunter2":"x"}', '{"hunter2":1,"b":1}'])("names no key of a secret's record (%#)", async (text) => {
  const { message, violations } = await refusal(host.client().set('tokens', text));
  expect([message, JSON.stringify(violations).includes('hunter2')]).toEqual([expect.stringContaining('tokens'), false]);
});
