import { describe, expect, it } from 'vitest';
import { defineSetting, s, SettingModule, type SettingService } from '../../src';
import { type Host, type HostOptions, startHost } from '../support/host';

const theme = defineSetting({ name: 'theme', schema: s.text(), default: 'light', overrideBy: 'user' });
const limit = defineSetting({ name: 'limit', schema: s.integer(), default: 1 });
const acme = { domain: 'acme' };
const ada = { ...acme, for: { user: 'ada' } };

const start = (host: HostOptions = {}) => startHost({ settings: [theme, limit], ...host });
const warnings = ({ logs }: Host) => logs.flatMap(({ level, text }) => (level === 'warn' ? text : []));

describe("a write that passes a `for` of the setting's kind", () => {
  it('changes the domain, and the log names `level` once', async () => {
    const host = await start();
    await host.settings.set(theme, 'dim', ada);
    expect(await host.settings.set(theme, 'dark', ada)).toMatchObject({ applied: true, violations: [] });
    expect(await host.settings.get(theme, acme)).toBe('dark');
    expect(warnings(host)).toEqual([expect.stringMatching(/set of "theme".*domain level.*level: { kind: 'user'/)]);
  });

  it.each<[string, (settings: SettingService) => Promise<unknown>]>([
    ['set', (settings) => settings.set('undeclared', '1', { ...acme, for: { partner: { id: 'p' } } })],
    ['reset', (settings) => settings.reset('theme', ada)],
    ['apply', (settings) => settings.apply([{ name: 'theme', value: 'dark' }], ada)],
    ['revert', (settings) => settings.revert(1, ada)],
    ['revert', (settings) => settings.revert(1, { ...ada, names: ['limit', 'theme'] })],
  ])('earns the warning in %s', async (method, call) => {
    const host = await start();
    await host.settings.set(limit, 2, acme);
    await call(host.settings);
    expect(warnings(host)).toEqual([expect.stringMatching(new RegExp(`SettingService.${method} .*give level`))]);
  });

  it('earns none if it names a level, goes to that override, or has the `for` from `current`', async () => {
    const current = () => ({ ...ada, partner: 'p' });
    const host = await start({ options: { current } });
    const { settings } = host;
    await settings.set(theme, 'dark', { ...ada, level: { kind: 'user', id: 'ada' } });
    await settings.set(theme, 'dark', { ...ada, level: { kind: 'domain' } });
    await settings.apply([{ setting: theme, value: 'dim', level: { kind: 'user', id: 'ada' } }], ada);
    await settings.set(theme, 'dim', { level: { kind: 'domain' } });
    await settings.set(limit, 2, ada);
    await settings.set(limit, 3, { for: { partner: 'p' } });
    await settings.set(theme, 'blue', { ...acme, for: { user: undefined } });
    expect(warnings(host)).toEqual([]);
    await settings.set(limit, 4, { for: { partner: 'q' } });
    expect(warnings(host)).toEqual([expect.stringContaining('writes at the partner level')]);
  });

  it("earns none for the `for` that `current` gives to a domain's write", async () => {
    const host = await start({ options: { current: () => ada } });
    await host.settings.set(theme, 'dark');
    expect(warnings(host)).toEqual([]);
  });
});

describe('an option that is not known', () => {
  it('has no effect, and the log names it once', async () => {
    const host = await start();
    const tomorrow = { ...acme, effectiveAt: new Date(Date.now() + 86_400_000), other: undefined };
    await host.settings.set(limit, 2, tomorrow);
    await host.settings.set(limit, 3, tomorrow);
    expect(await host.settings.get(limit, tomorrow)).toBe(3);
    expect(warnings(host)).toEqual([expect.stringContaining('set does not know the option "effectiveAt"')]);
  });

  it('is named for every method, and for a change', async () => {
    const host = await start();
    const settings: any = host.settings;
    await settings.set(limit, 2, acme);
    const calls: Record<string, () => unknown> = {
      site: () => settings.get(limit, { ...acme, site: 'kl' }),
      at: () => settings.snapshot({ ...acme, at: 1 }),
      every: () => settings.watch(limit, { ...acme, every: 1 }),
      dryrun: () => settings.reset(limit, { ...acme, dryrun: true }),
      expectedVersion: () => settings.apply([{ setting: limit, value: 2 }], { ...acme, expectedVersion: 7 }),
      partner: () => settings.apply([{ setting: limit, value: 3, partner: 'p' }], acme),
      since: () => settings.history({ ...acme, since: 1 }),
      name: () => settings.revert(1, { ...acme, name: 'limit' }),
      strict: () => settings.audit({ ...acme, strict: true }),
      level: () => settings.pruneHistory({ keep: 100, level: { kind: 'global' } }),
      domain: () => settings.retire('gone', { ...acme, dryRun: true }),
      keep: () => settings.eraseUser('ada', { keep: true }),
    };
    for (const call of Object.values(calls)) await call();
    expect(warnings(host).map((text) => /option "(\w+)"/.exec(text)?.[1])).toEqual(Object.keys(calls));
  });

  it("passes over a write's options in a read", async () => {
    const host = await start();
    const shared = { ...acme, user: { id: 'ada' }, comment: 'Peak season' };
    await host.settings.set(limit, 2, { ...shared, expectedVersion: 0 });
    await Promise.all([host.settings.get(limit, shared), host.settings.history(shared), host.settings.audit(shared)]);
    expect(warnings(host)).toEqual([]);
  });

  it('cannot fill the log', async () => {
    const host = await start();
    for (let n = 0; n < 300; n++) await host.settings.get(limit, { ...acme, [`key${n}`]: 1 });
    expect(warnings(host)).toHaveLength(100);
  });

  it('is named for forRoot and forFeature', async () => {
    const feature = SettingModule.forFeature({ name: 'Mail', validators: [] } as never);
    const host = await start({ options: { undeclard: 'reject' } as never, imports: [feature] });
    expect(warnings(host)).toEqual([
      expect.stringContaining('forRoot does not know the option "undeclard"'),
      expect.stringContaining('forFeature of Mail does not know the option "validators"'),
    ]);
  });
});
