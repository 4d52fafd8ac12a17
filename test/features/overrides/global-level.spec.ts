import { DataSource } from 'typeorm';
import { describe, expect, it } from 'vitest';
import { defineSetting, s, type SettingBatchValidator } from '../../../src';
import { refusal } from '../../support/client';
import {
  doors,
  EACH_API,
  fixed,
  GLOBAL,
  globally,
  high,
  key,
  LEVELLED,
  low,
  OPERATOR,
  partner,
  site,
  smtp,
  startLevelled,
  theme,
} from '../../support/levels';
import { RestClient } from '../../support/rest';
import { subscribe } from '../../support/socket';
import { sql } from '../../support/sql';

const acme = { domain: 'acme' };
function gate() {
  let open!: () => void;
  return { opened: new Promise<void>((resolve) => (open = resolve)), open };
}

const NEVER_POLLS = { pollIntervalMs: 3_600_000 };

describe('a global value', () => {
  it('is inherited by every domain, and never copied', async () => {
    const { settings, database } = await startLevelled();
    await settings.set(doors, 9, { ...acme, level: site('kl') });
    expect(await settings.set(doors, 6, globally)).toMatchObject({
      revision: 1,
      changes: [{ level: GLOBAL, after: '6' }],
    });
    const scopes = [
      globally,
      acme,
      { domain: 'new' },
      { ...acme, for: { site: 'jb' } },
      { ...acme, for: { site: 'kl' } },
    ];
    expect(await Promise.all(scopes.map((scope) => settings.get(doors, scope)))).toEqual([6, 6, 6, 6, 9]);
    expect(await sql(database, 'SELECT FROM setting_base_values')).toEqual([]);
    await expect(settings.get(doors, { domain: '' })).rejects.toThrow('domain');
  });

  it('is refused for a setting that is not global, and beside a change of a domain', async () => {
    const { settings } = await startLevelled();
    for (const name of [theme.name, 'undeclared']) {
      expect((await refusal(settings.set(name, 'dark', globally))).violations).toMatchObject([{ code: 'NO_OVERRIDE' }]);
    }
    const changes = [
      { name: 'low', value: '1', level: GLOBAL },
      { name: 'high', value: '9' },
    ];
    for (const mixed of [changes, changes.toReversed()])
      await expect(settings.apply(mixed, acme)).rejects.toThrow('not both');
  });

  it("may be a secret, which no client and no validator's message shows", async () => {
    const host = await startLevelled(
      {},
      {
        register: (registry) =>
          registry.registerValidator('smtp', (_, { proposed }) => ({
            valid: false,
            error: `No: ${proposed!.get(key)}`,
          })),
      },
    );
    await host.settings.set(key, 'hunter2-hunter2', globally);
    expect(await host.settings.get(key, acme)).toBe('hunter2-hunter2');
    expect(await host.client().effective('key')).toMatchObject({
      value: null,
      inheritedValue: null,
      hasValue: true,
      source: 'GLOBAL',
    });
    await expect(host.client().set('smtp', 'x')).rejects.toThrow('No: [secret]');
    expect(
      JSON.stringify(await sql(host.database, 'SELECT * FROM setting_base_level_values, setting_base_level_history')),
    ).not.toContain('hunter2');
  });

  it('pins every level when it is locked, and unlocking validates what comes back', async () => {
    const before = await startLevelled();
    await before.settings.set(doors, 90, { ...acme, level: site('kl') });
    await before.settings.set(doors, 6, { ...globally, locked: true });
    await before.close();
    const stricter = defineSetting({ ...doors, schema: s.integer().max(10) });
    const host = await startLevelled({}, { database: before.database, settings: [stricter] });
    expect(await host.settings.get(stricter, { ...acme, for: { site: 'kl' } })).toBe(6);
    expect((await refusal(host.client().create('doors', '5'))).violations).toMatchObject([
      { code: 'LOCKED', params: { lockedBy: 'GLOBAL' } },
    ]);
    for (const change of [{ locked: false }, { reset: true }]) {
      const { violations } = await refusal(host.settings.apply([{ name: 'doors', ...change }], globally));
      expect(violations).toMatchObject([{ code: 'MAX', domainId: 'acme', level: site('kl') }]);
    }
    await host.settings.reset(stricter, { ...acme, level: site('kl') });
    await host.settings.apply([{ name: 'doors', locked: false }], globally);
    await host.client().create('doors', '5');
  });
});

describe('a global write', () => {
  it('is refused for the one partner that it would break, and passes those who do not inherit it', async () => {
    const { settings } = await startLevelled();
    await settings.set(low, 7, { ...acme, partner: 'globex' });
    await settings.apply(
      [
        { setting: low, value: 7 },
        { setting: high, value: 9 },
      ],
      { domain: 'own' },
    );
    const refused = await refusal(settings.set(high, 5, globally));
    expect(refused.message).toMatch(/^This would break partner globex of domain acme: low cannot be above/);
    expect(refused.violations).toMatchObject([
      { name: 'low', domainId: 'acme', level: partner('globex'), partnerDomainId: 'globex', index: 0 },
    ]);
    expect((await settings.set(high, 5, { ...globally, dryRun: true })).violations).toEqual(refused.violations);
    expect((await refusal(settings.set(high, 1, globally))).violations).toMatchObject([{ level: GLOBAL }]);
    expect(await settings.set(high, 7, globally)).toMatchObject({ revision: 1 });
    await expect(settings.set(low, 8, { domain: 'new' })).rejects.toThrow('low cannot be above');
  });

  it('names the first 100 that it would break, and counts all', async () => {
    const { settings, database } = await startLevelled();
    await sql(
      database,
      `INSERT INTO setting_base_domains (id, revision, stamp) SELECT 'd' || n, 1, gen_random_uuid() FROM generate_series(1, 1300) n;
       INSERT INTO setting_base_values (domain_id, id, partner_id, name, category, value, version, created_at, updated_at)
       SELECT 'd' || n, gen_random_uuid(), '', 'low', 'c', 3 + 4 * (n % 2), 1, now(), now() FROM generate_series(1, 1300) n`,
    );
    const { message, violations } = await refusal(settings.set(high, 5, globally));
    expect(message).toContain(', and 649 more');
    expect([violations.length, violations.at(-1)]).toMatchObject([
      101,
      { code: 'MORE_BROKEN', params: { count: 650 } },
    ]);
  });

  it('gives a validator whatever it reads of each domain, though it has not said so', async () => {
    const host = await startLevelled(
      {},
      {
        register: (registry) =>
          registry.registerBatchValidator(async (_, __, { proposed, domain, level }) => {
            const banned =
              level!.kind !== 'global' && (await host.settings.get(proposed!.text('list') ?? 'none', { domain }));
            return { valid: !banned || banned !== proposed!.get(smtp), error: 'Banned' };
          }),
      },
    );
    await host.settings.apply(
      [
        { name: 'list', value: 'black' },
        { name: 'black', value: 'bad.test' },
      ],
      acme,
    );
    await host.settings.set('free', 'x', { domain: 'other' });
    expect((await refusal(host.settings.set(smtp, 'bad.test', globally))).violations).toMatchObject([
      { domainId: 'acme', message: 'Banned' },
    ]);
    await host.settings.set(smtp, 'good.test', globally);
    expect(host.errors()).toEqual([]);
  });

  it('visits the overrides of a name that a batch validator reads at their level alone', async () => {
    const check: SettingBatchValidator = (_, __, { level, proposed }) => ({
      valid: level!.kind !== 'site' || proposed!.get(doors) <= proposed!.get(high),
    });
    const { settings } = await startLevelled({}, { register: (registry) => registry.registerBatchValidator(check) });
    await settings.set(doors, 7, { ...acme, level: site('kl') });
    await expect(settings.set(high, 5, globally)).rejects.toThrow('site kl of domain acme');
  });

  it.each([
    ['no domain', () => ({})],
    ["the domain's id", (id: string) => ({ domain: id })],
  ])('gives the judged domain to a validator that reads with %s', async (_, scopeOf) => {
    const host = await startLevelled(
      { current: () => ({ domain: 'operator' }) },
      {
        register: (registry) =>
          registry.registerCrossValidator(['high', 'fixed'], async (proposed, { domain }) => ({
            valid: (await host.settings.get(fixed, scopeOf(domain.id))) <= proposed.get(high),
          })),
      },
    );
    await host.settings.set('fixed', '7', acme);
    await expect(host.settings.set('high', '5', globally)).rejects.toThrow('would break domain acme');
    await host.settings.set('high', '7', globally);
  });

  it('sets up its transaction for each domain that it judges', async () => {
    const seen: string[] = [];
    const { settings } = await startLevelled(
      {
        onTransaction: (manager, { domain }) => manager.query("SELECT set_config('app.tenant', $1, true)", [domain.id]),
      },
      {
        register: (registry) =>
          registry.registerCrossValidator(['low', 'high'], async (_, { manager }) => {
            seen.push((await manager!.query("SELECT current_setting('app.tenant') AS id"))[0].id);
            return { valid: true };
          }),
      },
    );
    await settings.set(low, 1, acme);
    await settings.set(high, 5, globally);
    expect(seen).toEqual(['acme', '', 'acme']);
  });

  it("joins the host's transaction, unless that has a fixed snapshot", async () => {
    const { settings, app } = await startLevelled({ cache: { ...NEVER_POLLS, listen: false } });
    const source = app.get(DataSource);
    expect(await settings.get(high, { domain: 'other' })).toBe(8);
    await source.transaction(async (manager) => {
      await settings.set(low, 7, { ...acme, manager });
      await expect(settings.set(high, 5, { ...globally, manager })).rejects.toThrow('domain acme');
      await settings.set(high, 20, { ...globally, manager });
      await settings.set(low, 15, { ...acme, manager });
      expect(await settings.get(high, { domain: 'other' })).toBe(8);
    });
    expect([await settings.get(high, { domain: 'other' }), await settings.get(low, acme)]).toEqual([20, 15]);
    await expect(
      source.transaction('REPEATABLE READ', (manager) => settings.set(high, 30, { ...globally, manager })),
    ).rejects.toThrow('READ COMMITTED');
  });
});

describe.each(EACH_API)('over %s', (_, apiOf) => {
  it('has its own values, revisions, history, revert and audit', async () => {
    const host = await startLevelled();
    const { ask } = apiOf(host.client({ privileges: OPERATOR }));
    await ask('applySettingChanges', { changes: [{ name: 'smtp', value: 'own.test' }] });
    for (const value of ['a.test', 'b.test']) {
      await ask('applySettingChanges', {
        changes: [{ name: 'smtp', value, level: GLOBAL, locked: value === 'b.test' }],
      });
    }
    expect([await ask('settingRevision'), await ask('settingRevision', globally)]).toEqual([1, 2]);
    expect((await ask('effectiveSettings', globally)).map(({ name }: any) => name)).toEqual([
      'doors',
      'high',
      'key',
      'low',
      'smtp',
    ]);
    expect(await ask('effectiveSettings', { names: ['smtp'] })).toMatchObject([
      { value: 'b.test', source: 'GLOBAL', lockedBy: 'GLOBAL', writable: false },
    ]);
    expect((await ask('settingHistory', globally)).items).toMatchObject([
      { after: 'b.test', locked: true, level: GLOBAL },
      { after: 'a.test' },
    ]);
    expect((await ask('settingHistory')).items).toMatchObject([{ after: 'own.test' }]);

    await ask('revertSettings', { toRevision: 1, ...globally });
    expect(await ask('effectiveSettings', { names: ['smtp'] })).toMatchObject([
      { value: 'own.test', inheritedValue: 'a.test', lockedBy: null },
    ]);
    expect(await ask('auditSettings', globally)).toEqual([]);
    const stricter = await startLevelled(
      {},
      { database: host.database, settings: [defineSetting({ ...smtp, schema: s.text().max(2) })] },
    );
    expect(await apiOf(stricter.client({ privileges: OPERATOR })).ask('auditSettings', globally)).toMatchObject([
      { code: 'MAX', level: GLOBAL },
    ]);
  });
});

it('shows its own global write to a read that joins an earlier load', async () => {
  const { settings, app } = await startLevelled({ cache: { ...NEVER_POLLS, listen: false } });
  const [loaded, written] = [gate(), gate()];
  const afterQuery = ({ query }: any) => (query.includes('WITH base') ? (loaded.open(), written.opened) : undefined);
  app.get(DataSource).subscribers.push({ afterQuery });
  const earlier = settings.get(smtp, acme);
  await loaded.opened;
  await settings.set(smtp, 'new.test', globally);
  const later = settings.get(smtp, acme);
  await settings.get(smtp, globally);
  written.open();
  expect([await later, await earlier.then(() => 'answered')]).toEqual(['new.test', 'answered']);
});

describe('another instance', () => {
  const pair = async (cache: object) => {
    const writer = await startLevelled();
    return { writer, reader: await startLevelled({ cache }, { database: writer.database, settings: LEVELLED }) };
  };

  it.each([
    ['the listener', NEVER_POLLS],
    ['the poll', { listen: false, pollIntervalMs: 50 }],
  ])('hears of a global change by %s, and loads no domain for it', async (_, cache) => {
    const { writer, reader } = await pair(cache);
    const domains = ['a', 'b', 'c', 'empty'];
    for (const domain of domains.slice(0, 3)) await writer.settings.set(low, 1, { domain });
    const read = () => Promise.all(domains.map((domain) => reader.settings.get(smtp, { domain })));
    await read();
    const watched: unknown[] = [];
    reader.settings.watch(smtp, { domain: 'a' }).subscribe((value) => watched.push(value));
    // News of the writes above may come late, and load a domain again. It comes before the news of this one.
    await writer.settings.set(low, 2, { domain: 'a' });
    await expect.poll(() => reader.settings.get(low, { domain: 'a' })).toBe(2);
    reader.statements.length = 0;
    for (const value of ['one.test', 'two.test']) {
      await writer.settings.set(smtp, value, globally);
      await expect.poll(() => watched.at(-1)).toBe(value);
      expect(await read()).toEqual(domains.map(() => value));
    }
    expect(reader.statements.filter((text) => text.includes('WITH base'))).toEqual([]);
  });

  it('never shows a new global value beside an old value of the domain', async () => {
    const { writer, reader } = await pair({ ...NEVER_POLLS, listen: false });
    await writer.settings.set(low, 7, acme);
    await reader.settings.get(low, acme);
    await writer.settings.set(low, 3, acme);
    await writer.settings.set(high, 4, globally);
    const shown = async () =>
      reader.settings.snapshot(acme).then((snapshot) => [snapshot.get(low), snapshot.get(high)]);
    expect(await reader.settings.get(high, { domain: 'cold' })).toBe(4);
    expect(await shown()).toEqual([7, 8]);
    await reader.settings.set(smtp, 'a.test', globally);
    expect(await shown()).toEqual([3, 4]);
  });

  it('notices one in its ETags, and for a minRevision', async () => {
    const { writer, reader } = await pair({ ...NEVER_POLLS, listen: false });
    const rest = new RestClient(reader.client());
    await rest.put('low', { value: '1' });
    const { etag } = (await rest.send('get', '/values')).headers;
    for (const value of ['a.test', 'b.test']) {
      const { revision } = await writer.settings.set(smtp, value, globally);
      expect(await rest.get('/values/smtp', { minRevision: revision })).toMatchObject({ value });
    }
    expect((await rest.send('get', '/values', (call) => call.set('if-none-match', etag!))).status).toBe(200);
  });

  it('tells subscribers of one, in a domain and at the global level', async () => {
    const { writer, reader } = await pair({});
    const inDomain = subscribe(reader.client());
    const atPartner = await new RestClient(reader.client({ partnerDomain: { id: 'p' } })).events();
    const above = await new RestClient(reader.client({ privileges: ['setting:global'] })).events('?kind=global');
    // The protocol does not confirm a subscription.
    await expect
      .poll(
        async () => (await writer.settings.set(smtp, `${Math.random()}`.slice(0, 9), globally), inDomain.events.length),
      )
      .not.toBe(0);
    for (const { events } of [inDomain, atPartner, above]) await expect.poll(() => events[0]?.names).toEqual(['smtp']);
  });

  it('goes back with a restored backup', async () => {
    const { writer, reader } = await pair({ pollIntervalMs: 50 });
    await writer.settings.set(smtp, 'a.test', globally);
    await expect.poll(() => reader.settings.get(smtp, acme)).toBe('a.test');
    await sql(
      writer.database,
      'TRUNCATE setting_base_level_values, setting_base_level_history, setting_base_revisions; UPDATE setting_base_domains SET revision = 0, stamp = NULL',
    );
    await expect.poll(() => reader.settings.get(smtp, acme)).toBeUndefined();
  });
});
