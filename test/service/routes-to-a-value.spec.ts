import fc from 'fast-check';
import { firstValueFrom } from 'rxjs';
import { beforeAll, expect, it } from 'vitest';
import { defineSetting, s, type SettingCurrentScope, type SettingScope } from '../../src';
import type { Host } from '../support/host';
import { doors, high, partner, site, startLevelled, theme, user } from '../support/levels';
import { SEEDED, seeded } from '../support/seeded';

let host: Host;
let current: SettingCurrentScope | undefined;
beforeAll(async () => {
  // It holds one domain, so reading another makes the next read cold.
  host = await startLevelled({ graphql: false, current: () => current, cache: { maxDomains: 1 } });
  await host.settings.apply(
    [
      { setting: high, value: 10, level: partner('p') },
      { setting: high, value: 20, level: partner('q') },
      { setting: doors, value: 7, level: site('kl') },
      { setting: theme, value: 'dark', level: user('p') },
    ],
    { domain: 'acme' },
  );
});

it("takes a call's own partner in `for` before the current one", async () => {
  current = { domain: 'acme', partner: 'p' };
  const read = (whom: SettingScope['for']) => host.settings.get(high, { for: whom });
  expect([await read({ partner: 'q' }), await read({ partner: null }), await read({ site: 'kl' })]).toEqual([
    20, 8, 10,
  ]);
});

it('gives the same value, or the same error, by every route and on a cold and a warm cache', SEEDED, async () => {
  const { settings } = host;
  const id = fc.constantFrom<any>('p', 'q', 'kl', { id: 'q' }, { id: 'kl' }, 5, null, undefined, '', {}, 'a\0');
  const whom = fc.dictionary(fc.constantFrom('partner', 'site', 'user', 'user', 'shift'), id, { maxKeys: 2 });
  const level = fc.constantFrom<any>(partner('q'), site('kl'), user('p'), { kind: 'domain' }, { kind: 'site' });
  const seldom = <T>(given: fc.Arbitrary<T>) => fc.oneof(given, { arbitrary: fc.constant(undefined), weight: 3 });
  const scopes = fc.record({
    partner: seldom(id),
    for: fc.oneof(whom, whom, seldom(fc.constant<any>('p'))),
    level: seldom(level),
  });
  const currents = fc.record(
    { partner: fc.constant('p'), for: whom, user: fc.constant<any>({}) },
    { requiredKeys: [] },
  );
  // The last is a copy that disagrees with what is registered.
  const asked = fc.constantFrom<any>(
    high,
    doors,
    theme,
    'doors',
    defineSetting({ name: 'high', overrideBy: 'user', schema: s.integer() }),
  );
  const outcomeOf = async (read: () => unknown) => {
    try {
      return await read();
    } catch (error: any) {
      return `${error.name}: ${error.message}`;
    }
  };

  const values = new Set();
  const property = fc.asyncProperty(asked, scopes, currents, async (setting, scope, given) => {
    await settings.get(high, { domain: 'other' });
    current = { domain: 'acme', ...given };
    const get = () => outcomeOf(() => settings.get(setting, scope));
    const cold = await get();
    // What earlier reads have left in the cache must change nothing.
    for (const each of [high, doors, theme])
      for (const known of ['p', 'q', 'kl'])
        await settings.get(each, { domain: 'acme', for: { partner: known, site: known, user: known } });
    const others = [
      await get(),
      await get(),
      await outcomeOf(async () => (await settings.snapshot(scope)).get(setting)),
      await outcomeOf(() => firstValueFrom(settings.watch(setting, scope))),
    ];
    expect(others).toEqual([cold, cold, cold, cold]);
    values.add(cold);
  });
  await fc.assert(property, seeded({ seed: 1, numRuns: 600 }));
  expect([...values]).toEqual(expect.arrayContaining([8, 10, 20, 7, 'dark']));
});
