import { expect, it } from 'vitest';
import { defineSetting, s } from '../../../src';
import { startHost } from '../../support/host';
import { applyAll, liveHeap, MiB, range } from '../../support/large';

const tree = defineSetting({ name: 'tree', schema: s.json(), global: true, overrideBy: 'user', default: { a: [1] } });
const theme = defineSetting({ name: 'theme', schema: s.text(), overrideBy: 'user' });
const numbers = range(300).map((n) => defineSetting({ name: `n${n}`, schema: s.integer(), default: n }));
const bushy = (count: number) => range(count).map((n) => ({ [`k${n}`]: [] }));

const start = (maxBytes?: number) =>
  startHost({ settings: [tree, theme, ...numbers], options: { graphql: false, cache: { maxBytes } } });

it('parses a row once, whoever inherits it, and not again after a write of another', async () => {
  const { settings } = await start();
  const read = (domain: string, user?: string) => settings.get(tree, { domain, for: { user } });
  await settings.set(theme, 'dark', { domain: 'a', level: { kind: 'user', id: 'u' } });
  expect(await read('a')).toBe(await read('b'));

  await settings.set(tree, bushy(3), { level: { kind: 'global' } });
  expect(await read('a', 'u')).toEqual(bushy(3));
  expect(await read('a', 'u')).toBe(await read('b'));

  await settings.set(tree, bushy(4), { domain: 'a' });
  const own = await read('a');
  await settings.set(theme, 'light', { domain: 'a' });
  expect(await read('a', 'u')).toBe(own);
  await settings.set(tree, bushy(5), { domain: 'a' });
  expect([own, await read('a', 'u'), await read('b')]).toEqual([bushy(4), bushy(5), bushy(3)]);
});

it('counts parsed values and remembered defaults, and evicts domains for them', async () => {
  const { settings } = await start(MiB);
  await settings.set(tree, bushy(1000), { domain: 'a' });
  const unread = settings.status().cache.bytes;
  await settings.get(tree, { domain: 'a' });
  expect(settings.status().cache.bytes - unread).toBeGreaterThan(100_000);

  for (const n of range(100)) {
    const snapshot = await settings.snapshot({ domain: `d${n}` });
    expect(numbers.map((number) => snapshot.get(number))).toEqual(range(300));
  }
  const { bytes, domains } = settings.status().cache;
  expect(bytes).toBeLessThanOrEqual(MiB);
  expect(domains).toBeLessThan(50);
});

it("bounds what one domain's readers make it remember", async () => {
  const { settings } = await start(MiB);
  await applyAll(
    settings,
    'a',
    range(50).map((n) => ({ setting: tree, value: bushy(200), level: { kind: 'user', id: `u${n}` } })),
  );
  for (const n of range(50))
    expect(await settings.get(tree, { domain: 'a', for: { user: `u${n}` } })).toHaveLength(200);
  expect(settings.status().cache.bytes).toBeLessThan(0.6 * MiB);
});

it('keeps small domains beside one that is larger than the whole cache', async () => {
  const { settings } = await start(100_000);
  await settings.set(theme, 'x'.repeat(200_000), { domain: 'large' });
  for (const domain of ['small', 'large', 'small', 'large']) await settings.get(theme, { domain });
  expect(settings.status().cache).toMatchObject({ domains: 2, misses: 1 });
});

it('keeps no more of a text than the value that was cut out of it', async () => {
  const { settings } = await start();
  const before = liveHeap();
  for (const n of range(20)) await settings.set(`part${n}`, `${n}`.padEnd(4 * MiB, 'x').slice(0, 50), { domain: 'a' });
  expect(liveHeap() - before).toBeLessThan(20 * MiB);
});
