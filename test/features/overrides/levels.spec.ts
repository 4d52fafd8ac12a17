import { firstValueFrom, take, toArray } from 'rxjs';
import { beforeAll, describe, expect, it } from 'vitest';
import { defineSetting, s, SettingModule } from '../../../src';
import { createTestSettings } from '../../../src/testing';
import { refusal } from '../../support/client';
import { type Host, startHost } from '../../support/host';
import {
  doors,
  EACH_API,
  GLOBAL,
  globally,
  high,
  LEVELLED,
  low,
  partner,
  site,
  startLevelled,
  theme,
  user,
} from '../../support/levels';

let host: Host;
beforeAll(async () => {
  host = await startLevelled();
});

const newDomain = () => host.client().domain;

describe('an override by site or user', () => {
  it('is read by each setting for its own kind', async () => {
    const { settings } = host;
    const domain = newDomain();
    await settings.set(doors, 9, { domain, level: site('kl') });
    await settings.set(theme, 'dark', { domain, level: user('kl') });
    await settings.set(low, 5, { domain, partner: 'kl' });
    const read = async (whom: Record<string, string>) => {
      const snapshot = await settings.snapshot({ domain, for: whom });
      const values = await Promise.all(
        [doors, theme, low].map((setting) => settings.get(setting as any, { domain, for: whom })),
      );
      expect([snapshot.get(doors), snapshot.get(theme), snapshot.get(low)]).toEqual(values);
      return values;
    };
    expect(await read({ site: 'kl', user: 'kl', partner: 'kl' })).toEqual([9, 'dark', 5]);
    expect(await read({ site: 'kl' })).toEqual([9, 'light', 2]);
    expect(await read({ site: 'jb', user: 'kl' })).toEqual([4, 'dark', 2]);
    await expect(settings.get(doors, { domain, for: { sight: 'kl' } })).rejects.toThrow('no kind of override "sight"');
  });

  it('is not where a write with "for" goes', async () => {
    const domain = newDomain();
    await host.settings.set(doors, 9, { domain, for: { site: 'kl' } });
    expect(await host.settings.get(doors, { domain })).toBe(9);
  });

  it('is watched', async () => {
    const domain = newDomain();
    await host.settings.get(doors, { domain });
    const values = firstValueFrom(host.settings.watch(doors, { domain, for: { site: 'kl' } }).pipe(take(3), toArray()));
    await host.settings.set(doors, 7, { domain, level: site('jb') });
    await host.settings.set(doors, 9, { domain, level: site('kl') });
    await host.settings.set(doors, 1, { domain, locked: true });
    expect(await values).toEqual([4, 9, 1]);
  });

  it('is unknown to the things-factory operations', async () => {
    const client = host.client();
    await client.apply([
      { name: 'doors', value: '5' },
      { name: 'doors', value: '9', level: site('kl') },
    ]);
    expect([
      await client.value('doors', 'kl'),
      (await client.listOverrides('kl')).total,
      (await client.list()).total,
    ]).toEqual(['5', 0, 1]);
    expect(await client.ask('{ settingPartners { id } }')).toEqual([]);
  });

  it('goes with its history when its user is erased', async () => {
    const [domain, gone] = [newDomain(), crypto.randomUUID()];
    await host.settings.set(theme, 'dark', { domain, level: user(gone) });
    await host.settings.set(theme, 'dark', { domain, level: user('bob'), user: { id: gone, name: 'Ada' } });
    expect(await host.settings.eraseUser(gone)).toEqual({ rows: 4, domains: 1 });
    expect(
      await Promise.all([gone, 'bob'].map((id) => host.settings.get(theme, { domain, for: { user: id } }))),
    ).toEqual(['light', 'dark']);
    expect((await host.settings.history({ domain })).items).toMatchObject([{ level: user('bob'), user: { id: gone } }]);
    expect(JSON.stringify(await host.settings.history({ domain }))).not.toContain('Ada');
  });
});

describe.each(EACH_API)('over %s', (_, apiOf) => {
  const start = () => {
    const client = host.client({ levels: { site: { id: 'kl' } } });
    const { ask } = apiOf(client);
    const apply = (...changes: object[]) => ask('applySettingChanges', { changes });
    const read = async (name: string, level?: object) => (await ask('effectiveSettings', { names: [name], level }))[0];
    return { client, ask, apply, read };
  };

  it.each([
    ['an unknown kind', { name: 'doors', level: { kind: 'depot', id: 'a' } }, 'no kind of override "depot"'],
    ['an id that is not listed', { name: 'doors', level: site('nowhere') }, 'nowhere is not a site of this domain'],
    ['another kind', { name: 'doors', level: user('ada') }, 'doors is the same for every user. It can differ by site.'],
    ['a partner', { name: 'doors', partnerDomainId: 'p' }, 'doors is the same for every partner'],
    ['any override', { name: 'fixed', level: site('kl') }, 'fixed is the same for every site.'],
    ['a misspelt name', { name: 'dors', level: site('kl') }, 'dors has no definition, so it has no site level'],
    ['a lock on an override', { name: 'doors', level: site('kl'), locked: true }, 'An override cannot be locked'],
    ['a kind without an id', { name: 'doors', level: { kind: 'site' } }, 'needs an id'],
    ['an id for the domain', { name: 'doors', level: { kind: 'domain', id: 'a' } }, 'takes no id'],
    ['a level beside a partner', { name: 'doors', level: site('kl'), partnerDomainId: 'p' }, 'not both'],
    ['a bad value', { name: 'doors', level: site('kl'), value: '0' }, 'at least 1'],
  ])('refuses %s', async (__, change, message) => {
    const { ask, apply } = start();
    expect(await refusal(apply({ value: '5', ...change }))).toMatchObject({
      code: 'BAD_USER_INPUT',
      message: expect.stringContaining(message),
    });
    expect(await ask('settingRevision')).toBe(0);
  });

  it('shows each level, and lists the overrides', async () => {
    const { ask, apply, read } = start();
    const { changes } = await apply(
      { name: 'doors', value: '9', level: site('kl') },
      { name: 'doors', value: '7', level: site('jb') },
      { name: 'theme', value: 'dark', level: user('u-alice') },
    );
    expect(changes[0]).toMatchObject({ level: site('kl'), partnerDomainId: null, locked: null });
    expect(await read('doors', site('kl'))).toMatchObject({
      value: '9',
      source: 'OVERRIDE',
      inheritedValue: '4',
      writable: true,
    });
    expect(await read('doors')).toMatchObject({
      overrideCount: 2,
      definition: { overrideBy: 'site', partnerOverride: false, global: true },
    });
    expect(await read('doors', user('u-alice'))).toMatchObject({ value: '4', writable: false });
    expect(await ask('mySettings', { names: ['doors', 'theme', 'low'] })).toMatchObject([
      { value: '9' },
      { value: 'dark' },
      { value: '2' },
    ]);

    const first = await ask('settingOverrides', { name: 'doors', limit: 1 });
    expect(first.items).toEqual([{ level: { ...site('jb'), name: null }, value: '7', version: 1 }]);
    expect(await ask('settingOverrides', { name: 'doors', after: first.next })).toMatchObject({
      items: [{ level: { name: 'Kuala Lumpur' } }],
      next: null,
    });
    expect(await ask('settingLevels', { kind: 'site', search: 'LUM' })).toEqual([
      { ...site('kl'), name: 'Kuala Lumpur' },
    ]);
    expect(await ask('settingLevels', { kind: 'user' })).toMatchObject([user('u-alice')]);
    await expect(ask('settingLevels', { kind: 'depot' })).rejects.toThrow('no kind of override');
    await expect(read('doors', { kind: 'depot', id: 'a' })).rejects.toThrow('no kind of override');
  });

  it("keeps each level's history, and reverts one level alone", async () => {
    const { ask, apply, read } = start();
    await apply({ name: 'doors', value: '9', level: site('kl') }, { name: 'doors', value: '7', level: site('jb') });
    expect((await ask('settingHistory', { level: site('jb') })).items).toMatchObject([
      { after: '7', level: site('jb') },
    ]);
    await ask('revertSettings', { toRevision: 0, level: site('kl') });
    expect([(await read('doors', site('kl'))).value, (await read('doors', site('jb'))).value]).toEqual(['4', '7']);
  });

  it('hides what is below a lock, refuses writes there, and validates what comes back', async () => {
    const { client, ask, apply, read } = start();
    const [override] = [await client.override(await client.create('low', '3'), 'p', '7')];
    await apply({ name: 'low', locked: true });
    expect(await read('low', partner('p'))).toMatchObject({
      value: '3',
      source: 'DOMAIN',
      lockedBy: 'DOMAIN',
      writable: false,
    });
    for (const write of [
      () => apply({ name: 'low', value: '1', level: partner('q') }),
      () => client.overrides([{ cuFlag: 'M', id: override.id, value: '1' }]),
    ]) {
      expect((await refusal(write())).violations).toMatchObject([{ code: 'LOCKED' }]);
    }

    await apply({ name: 'high', value: '5' });
    expect((await refusal(apply({ name: 'low', locked: false }))).violations).toMatchObject([
      { name: 'low', level: partner('p') },
    ]);
    await apply({ name: 'low', level: partner('p'), reset: true });
    expect((await apply({ name: 'low', locked: false })).changes).toMatchObject([
      { locked: false, before: '3', after: '3' },
    ]);

    await ask('revertSettings', { toRevision: 3 });
    expect(await read('low', partner('p'))).toMatchObject({
      value: '3',
      lockedBy: 'DOMAIN',
      version: expect.toSatisfy((n) => n > 0),
    });
  });
});

describe('validators', () => {
  it('are told the level, and a batch validator is passed by where its names are not', async () => {
    const calls: unknown[] = [];
    const { settings } = await startLevelled(
      {},
      {
        register(registry) {
          registry.registerValidator('theme', (_, { level }) => (calls.push(level), { valid: true }));
          registry.registerBatchValidator(
            (_, __, { level, proposed }) => (calls.push([level, proposed!.get(doors)]), { valid: true }),
            { names: ['doors'] },
          );
        },
      },
    );
    await settings.set(theme, 'dark', { domain: 'a', level: user('ada') });
    await settings.set(low, 1, { domain: 'a' });
    await settings.set(doors, 9, { domain: 'a', level: site('kl') });
    expect(calls).toEqual([user('ada'), [site('kl'), 9]]);
  });
});

describe('the start', () => {
  const setting = (more: object) => defineSetting({ name: 'x', schema: s.integer(), ...more });

  it.each([
    [
      'a rule across two kinds',
      [doors, setting({ overrideBy: 'user', schema: s.integer().lte('doors') })],
      'Give both the same "overrideBy"',
    ],
    ['an unknown kind', [setting({ overrideBy: 'depot' })], 'add that kind to the option "levels"'],
    ['a global file', [setting({ global: true, schema: s.image() })], 'global'],
  ])('stops on %s', async (_, settings, message) => {
    await expect(startLevelled({}, { settings })).rejects.toThrow(message);
  });

  it('stops on a cross validator across two kinds', async () => {
    const register = (registry: any) => registry.registerCrossValidator(['doors', 'theme'], () => ({ valid: true }));
    await expect(startLevelled({}, { register })).rejects.toThrow('doors, which differs by site, with theme');
  });

  it('takes a kind from a feature', async () => {
    const { settings } = await startHost({
      imports: [SettingModule.forFeature({ levels: ['site'], settings: [doors] })],
    });
    await settings.set(doors, 9, { domain: 'a', level: site('any') });
    expect(await settings.get(doors, { domain: 'a', for: { site: 'any' } })).toBe(9);
  });
});

it('has every level in the test settings', async () => {
  const settings = await createTestSettings({ settings: LEVELLED, values: { high: 7 } });
  await settings.set(doors, 9, { level: site('kl') });
  await settings.set(low, 6, { domain: 'acme', partner: 'p' });
  await settings.set(doors, 2, globally);
  expect(await Promise.all(['kl', 'jb'].map((id) => settings.get(doors, { for: { site: id } })))).toEqual([9, 2]);
  await expect(settings.set(high, 5, { level: GLOBAL, locked: true })).rejects.toThrow('partner p of domain acme');
  await settings.set(high, 6, { level: GLOBAL, locked: true });
  expect(await Promise.all(['acme', 'new'].map((domain) => settings.get(high, { domain })))).toEqual([6, 6]);
});
