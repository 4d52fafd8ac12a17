import { Client } from 'pg';
import { expect, it } from 'vitest';
import { defineSetting, s, type SettingValidatorRegistry } from '../../src';
import { deployment } from '../support/builds';
import { ADMIN, refusal } from '../support/client';
import { dump } from '../support/sql';

const copies = defineSetting({ name: 'copies', schema: s.integer(), default: 1 });
const labelCopies = defineSetting({ name: 'label-copies', from: 'copies', schema: s.integer(), default: 1 });
const acme = { domain: 'acme' };
const globex = { domain: 'acme', partner: 'globex' };

/** The old build has stored three rows of `copies` in two domains. */
async function withValues(old = copies) {
  const { database, start } = await deployment();
  const { settings } = await start([old]);
  await settings.set(old, 3, acme);
  await settings.set(old, 5, globex);
  await settings.set(old, 7, { domain: 'initech' });
  return { database, start, old: settings };
}

it("waits for no domain's lock in a dry run", async () => {
  const { database, start } = await withValues();
  const { settings } = await start([]);
  const holder = new Client(database);
  await holder.connect();
  try {
    await holder.query('BEGIN; SELECT FROM setting_base_domains FOR UPDATE');
    expect(await settings.retire('copies', { dryRun: true })).toEqual({ rows: 3, domains: 2 });
  } finally {
    await holder.end();
  }
});

it('warns in the audit of a removed definition, and then removes its rows and frees its name', async () => {
  const { database, start } = await withValues();
  const [{ settings }, other] = [
    await start([]),
    await start([], { cache: { listen: false, pollIntervalMs: 600_000 } }),
  ];
  expect(await settings.audit(acme)).toMatchObject(
    [null, 'globex'].map((partnerDomainId) => ({
      name: 'copies',
      partnerDomainId,
      code: 'UNGOVERNED',
      severity: 'WARNING',
      message: expect.stringContaining('setting-base retire copies'),
    })),
  );

  const before = await dump(database);
  expect(await settings.retire('copies', { dryRun: true })).toEqual({ rows: 3, domains: 2 });
  expect(await dump(database)).toBe(before);

  expect(await settings.retire('copies', { user: { id: 'ada' } })).toEqual({ rows: 3, domains: 2 });
  expect([await settings.get('copies', globex), await settings.audit(acme)]).toEqual([undefined, []]);
  expect((await settings.history({ ...acme, limit: 2 })).items).toMatchObject(
    ['5', '3'].map((value) => ({
      revision: 3,
      action: 'DELETE',
      before: value,
      comment: 'Retired copies',
      user: { id: 'ada' },
    })),
  );
  expect(await settings.retire('copies')).toEqual({ rows: 0, domains: 0 });
  expect(await other.settings.set('copies', 'any text', acme)).toMatchObject({ applied: true });
});

it('with keep, leaves the rows as text that anyone may read and change', async () => {
  const { start } = await withValues(
    defineSetting({ name: 'copies', schema: s.integer(), default: 1, privileges: { read: 'see' } }),
  );
  const host = await start([], { graphql: true });
  expect(await host.settings.retire('copies', { keep: true })).toEqual({ rows: 3, domains: 2 });
  const client = host.client({ domain: { id: 'acme' } });
  expect([await client.value('copies', 'globex'), await client.revision(), await host.settings.audit(acme)]).toEqual([
    '5',
    2,
    [],
  ]);
  expect(await client.update('copies', { value: 'abc' })).toMatchObject({ value: 'abc' });
});

it('keeps the history of removed rows behind their read privilege, in a revert too', async () => {
  const { start } = await withValues(
    defineSetting({ name: 'copies', schema: s.integer(), default: 1, privileges: { read: 'see' } }),
  );
  const host = await start([], { graphql: true, cache: { pollIntervalMs: 100 } });
  await host.settings.retire('copies');
  const client = host.client({ domain: { id: 'acme' } });
  expect((await client.history()).items).toEqual([]);
  expect((await refusal(client.revert({ toRevision: 1, names: ['copies'], dryRun: true }))).code).toBe('FORBIDDEN');
  expect((await client.but({ privileges: [...ADMIN, 'see'] }).history()).items).toHaveLength(4);
  expect(await client.create('copies', 'free')).toMatchObject({ value: 'free' });
});

it('refuses a name that this build governs, but lets a validator take over from a definition', async () => {
  const { start, old } = await withValues();
  await expect(old.retire('copies', { keep: true })).rejects.toThrow('copies has a definition in this build');
  await expect(old.retire(copies as any)).rejects.toThrow('as text');

  const register = (registry: SettingValidatorRegistry) =>
    registry.registerValidator('copies', () => ({ valid: true }));
  const { settings } = await start([], {}, { register });
  await expect(settings.retire('copies')).rejects.toThrow('retire it with "keep"');
  await settings.retire('copies', { keep: true });
  await settings.set('copies', 'many', acme);
  await expect((await start([])).settings.set('copies', '1', acme)).rejects.toThrow(
    'has a validator that this instance lacks',
  );
});

it('stays governed while a batch validator refuses the removal in some domain', async () => {
  const { start } = await withValues();
  const { settings } = await start(
    [],
    {},
    {
      register: (registry) =>
        registry.registerBatchValidator((_, __, { domain }) => ({ valid: domain.id === 'acme', error: 'Frozen' })),
    },
  );
  await expect(settings.retire('copies')).rejects.toThrow(
    'copies cannot be removed in 1 domain.\nDomain initech: Frozen.',
  );
  expect(await settings.get('copies', { domain: 'initech' })).toBe('7');
  expect((await refusal(settings.set('copies', '1', acme))).violations).toMatchObject([{ code: 'UNGOVERNED' }]);
});

it('leaves a rename going where the removal was refused, and carries over no removal', async () => {
  const { start, old } = await withValues();
  const { settings } = await start(
    [labelCopies],
    {},
    {
      register: (registry) =>
        registry.registerBatchValidator((_, __, { domain, changed }) => ({
          valid: domain.id === 'acme' || !changed!.has('copies'),
        })),
    },
  );
  await expect(settings.retire('copies')).rejects.toThrow('It is not retired');
  await old.set(copies, 8, { domain: 'initech' });
  const later = (await start([labelCopies])).settings;
  expect([await later.get(labelCopies, { domain: 'initech' }), await later.get(labelCopies, globex)]).toEqual([8, 5]);
  expect(await later.retire('copies')).toEqual({ rows: 1, domains: 1 });
});

it.each([false, true])('ends a rename, and leaves the new values as they are (keep: %s)', async (keep) => {
  const { start, old } = await withValues();
  const { settings } = await start([labelCopies]);
  await old.set(copies, 4, acme);
  await expect(settings.retire('copies', { keep })).rejects.toThrow('have not been carried over to label-copies');

  await start([labelCopies]);
  await settings.reset(labelCopies, globex);
  await settings.retire('copies', { keep });
  expect((await settings.set('copies', 'no number', { domain: 'initech' })).violations).toMatchObject([
    { severity: 'WARNING', message: expect.stringContaining('no effect on label-copies') },
  ]);
  const later = (await start([labelCopies])).settings;
  expect([await later.get(labelCopies, globex), await later.get(labelCopies, { domain: 'initech' })]).toEqual([4, 7]);
  expect([await later.audit(acme), await later.audit({ domain: 'initech' })]).toEqual([[], []]);
});

it('in a build that has dropped the "from", audits and guards only the rows that were not carried over', async () => {
  const { start, old } = await withValues();
  await start([labelCopies]);
  await old.set(copies, 6, globex);
  const { settings } = await start([defineSetting({ name: 'label-copies', schema: s.integer() })]);
  expect(await settings.audit(acme)).toMatchObject([{ name: 'copies', partnerDomainId: 'globex', code: 'UNGOVERNED' }]);

  await expect(settings.retire('copies')).rejects.toThrow('Give that its "from" again');
  await settings.retire('copies', { keep: true });
  expect(await settings.retire('copies')).toEqual({ rows: 3, domains: 2 });
});

it('guards the rows that were not carried over, also where the new name has been renamed again', async () => {
  const { start, old } = await withValues();
  await start([labelCopies]);
  await old.set(copies, 6, globex);
  const last = defineSetting({ name: 'print-copies', from: 'label-copies', schema: s.integer() });
  await expect((await start([last])).settings.retire('copies')).rejects.toThrow('Give that its "from" again');

  const { settings } = await start([labelCopies, last]);
  await settings.retire('copies');
  expect(await settings.get(last, globex)).toBe(6);
});

it('carries over afresh after either name was retired and a build governs it again', async () => {
  const { start, old } = await withValues();
  await start([labelCopies]);
  await old.retire('label-copies');
  const { settings } = await start([labelCopies]);
  expect(await settings.get(labelCopies, globex)).toBe(5);

  await settings.retire('copies');
  await (await start([copies])).settings.set(copies, 9, { domain: 'newcomer' });
  const forward = (await start([labelCopies])).settings;
  expect([await forward.get(labelCopies, { domain: 'newcomer' }), await forward.get(labelCopies, globex)]).toEqual([
    9, 5,
  ]);
});

it('warns of a value for a deprecated setting, and not of its removal', async () => {
  const mode = defineSetting({ name: 'old-mode', deprecated: 'Use sync-mode', schema: s.text() });
  const host = await (await deployment()).start([mode], { graphql: true });
  const client = host.client();
  const warning = {
    name: 'old-mode',
    code: 'DEPRECATED',
    severity: 'WARNING',
    message: 'old-mode is deprecated. Use sync-mode',
  };
  expect(await client.set('old-mode', 'fast')).toMatchObject({ applied: true, violations: [warning] });
  expect(await host.settings.audit(client.identity)).toMatchObject([warning]);
  expect(await client.ask('{ effectiveSettings { definition { deprecated } } }')).toEqual([
    { definition: { deprecated: 'Use sync-mode' } },
  ]);
  expect((await client.set('old-mode', null)).violations).toEqual([]);
  expect((await client.apply([{ name: 'old-mode', reset: true }])).violations).toEqual([]);
});
