import { buffer } from 'node:stream/consumers';
import { DataSource } from 'typeorm';
import { describe, expect, it } from 'vitest';
import { defineSetting, s, type SettingCommit } from '../../src';
import { createTestSettings } from '../../src/testing';
import { deployment } from '../support/builds';
import { refusal } from '../support/client';
import type { Host } from '../support/host';
import { png } from '../support/media';
import { dump, sql } from '../support/sql';

const copies = defineSetting({ name: 'copies', schema: s.integer(), default: 1 });
const labelCopies = defineSetting({ name: 'label-copies', from: 'copies', schema: s.integer().max(10), default: 1 });
const timeout = defineSetting({ name: 'timeout', schema: s.text() });
const timeoutMs = defineSetting({
  name: 'timeout-ms',
  from: { name: 'timeout', convert: (text) => (text === 'never' ? null : parseInt(text) * 1000) },
  schema: s.integer(),
});
const key = defineSetting({ name: 'key', schema: s.text(), secret: true });
const apiKey = defineSetting({ name: 'api-key', from: 'key', schema: s.text(), secret: true });

const acme = { domain: 'acme' };
const globex = { domain: 'acme', partner: 'globex' };
const audit = async ({ settings }: Host, domain = 'acme') =>
  (await settings.audit({ domain })).map(({ severity, code, name, partnerDomainId }) =>
    [severity, code, name, partnerDomainId].filter(Boolean).join(' '),
  );
const revisionOf = async ({ settings }: Host, domain = 'acme') =>
  (await settings.history({ domain })).items[0]?.revision;

it('carries values, overrides and secrets over in one revision for each domain, while the old build goes on', async () => {
  const { database, start } = await deployment();
  const old = await start([copies, timeout, key]);
  await old.settings.apply(
    [
      { setting: copies, value: 3, description: 'For each parcel' },
      { setting: copies, value: 5, partnerDomainId: 'globex' },
      { setting: copies, value: 6, partnerDomainId: 'departed' },
      { setting: copies, value: null, partnerDomainId: '__proto__' },
      { setting: timeout, value: '30s' },
      { setting: timeout, value: 'never', partnerDomainId: 'globex' },
      { setting: key, value: 'the-domain-key' },
      { setting: key, value: 'the-partner-key', partnerDomainId: 'globex' },
    ],
    acme,
  );
  await old.settings.set(copies, 7, { domain: 'overrides-only', partner: 'globex' });

  const commits: SettingCommit[] = [];
  const next = await start([labelCopies, timeoutMs, apiKey], {
    listPartners: () => [{ id: 'globex' }],
    afterCommit: (commit) => commits.push(commit),
  });
  const read = (scope: object) =>
    Promise.all([labelCopies, timeoutMs, apiKey].map(({ name }) => next.settings.get(name, scope)));
  expect(await read(acme)).toEqual([3, 30_000, 'the-domain-key']);
  expect(await read(globex)).toEqual([5, 30_000, 'the-partner-key']);
  expect(await read({ ...acme, partner: 'departed' })).toEqual([6, 30_000, 'the-domain-key']);
  expect(await read({ domain: 'overrides-only', partner: 'globex' })).toEqual([7, undefined, undefined]);

  expect(commits.map(({ domain, revision }) => `${domain.id} ${revision}`).sort()).toEqual([
    'acme 2',
    'overrides-only 2',
  ]);
  expect((await next.settings.history(acme)).items[0]).toMatchObject({
    comment: 'Carried over from copies, timeout, key',
  });
  expect(
    await sql(database, "SELECT name FROM setting_base_values WHERE description = 'For each parcel'"),
  ).toHaveLength(2);
  expect(await dump(database)).not.toMatch(/the-\w+-key/);
  expect(await audit(next)).toEqual(['WARNING UNKNOWN_PARTNER label-copies departed']);
  expect([await old.settings.get(copies, globex), await old.settings.get(key, acme)]).toEqual([5, 'the-domain-key']);
});

it('changes nothing more when several instances start at once, or again, and brings no reset value back', async () => {
  const { database, start } = await deployment();
  const old = await start([copies]);
  const domains = Array.from({ length: 120 }, (_, n) => `d${n}`);
  // One domain is too large to be read ahead with the others.
  const filling = (domain: string) => ({ name: 'notes', value: domain === 'd7' ? 'x'.repeat(300_000) : '' });
  await Promise.all(
    domains.map((domain) => old.settings.apply([{ setting: copies, value: 4 }, filling(domain)], { domain })),
  );
  const [first] = await Promise.all([start([labelCopies]), start([labelCopies]), start([labelCopies])]);
  expect(await sql(database, "SELECT DISTINCT revision FROM setting_base_domains WHERE id <> ''")).toEqual([
    { revision: 2 },
  ]);

  await first.settings.reset(labelCopies, { domain: 'd0' });
  await first.settings.pruneHistory({ keep: 0 });
  const before = await dump(database);
  const again = await start([labelCopies]);
  expect(await dump(database)).toBe(before);
  expect(again.statements.filter((text) => /setting_base_(values|domains)/.test(text))).toEqual([]);
  expect([await again.settings.get(labelCopies, { domain: 'd0' }), await audit(again, 'd0')]).toEqual([1, []]);
});

describe.each(['before', 'after'])('with the old build started %s the new one', (order) => {
  async function overlap() {
    const { start } = await deployment();
    let next = order === 'after' ? await start([labelCopies]) : undefined;
    const old = await start([copies]);
    next ??= await start([labelCopies]);
    return { old, next, rollForward: () => start([labelCopies]) };
  }

  it('carries over at the next start what the old build creates, changes and resets', async () => {
    const { old, next, rollForward } = await overlap();
    await old.settings.set(copies, 3, acme);
    await old.settings.set(copies, 5, globex);
    expect(await audit(next)).toEqual([
      'WARNING NOT_CARRIED_OVER label-copies',
      'WARNING NOT_CARRIED_OVER label-copies globex',
    ]);
    expect(await (await rollForward()).settings.get(labelCopies, globex)).toBe(5);

    await old.settings.set(copies, 4, acme);
    await old.settings.reset(copies, globex);
    const last = await rollForward();
    expect([await last.settings.get(labelCopies, globex), await revisionOf(last), await audit(last)]).toEqual([
      4,
      6,
      [],
    ]);
  });

  it('keeps a new value that has changed too, and says so in the audit', async () => {
    const { old, next, rollForward } = await overlap();
    const ends = {
      'changed-first': 8,
      'changed-last': 8,
      reset: 1,
      'old-reset': 8,
      'never-carried': 1,
    };
    const [first, last, reset, oldReset, never, same] = [...Object.keys(ends), 'same'].map((domain) => ({ domain }));
    for (const scope of [first, last, reset, oldReset, same]) await old.settings.set(copies, 3, scope);
    await rollForward();
    for (const scope of [first, oldReset]) await next.settings.set(labelCopies, 8, scope);
    for (const scope of [first, last, reset, never, same]) await old.settings.set(copies, 4, scope);
    for (const scope of [last, never]) await next.settings.set(labelCopies, 8, scope);
    for (const scope of [reset, never]) await next.settings.reset(labelCopies, scope);
    await old.settings.reset(copies, oldReset);
    await next.settings.set(labelCopies, 4, same);

    await next.settings.pruneHistory({ keep: 0 });
    const forward = await rollForward();
    expect(forward.logs.map(({ text }) => text).join()).toContain('Values changed under both names: 5.');
    for (const [domain, value] of Object.entries(ends)) {
      expect([await forward.settings.get(labelCopies, { domain }), await audit(forward, domain)], domain).toEqual([
        value,
        ['WARNING RENAME_CONFLICT label-copies'],
      ]);
    }
    expect(await audit(forward, 'same')).toEqual([]);
  });

  it('lets each build write its own name only', async () => {
    const { old, next } = await overlap();
    await expect(next.settings.set('copies', '2', acme)).rejects.toThrow('copies has been replaced by label-copies');
    expect((await refusal(old.settings.set('label-copies', 'abc', acme))).violations).toMatchObject([
      { code: 'UNGOVERNED' },
    ]);
  });
});

it('reverts to before a rename by giving the new name what the old one had then', async () => {
  const { start } = await deployment();
  const old = await start([copies, timeout]);
  await old.settings.apply(
    [
      { setting: copies, value: 2 },
      { setting: timeout, value: '5s' },
    ],
    acme,
  );
  await old.settings.apply(
    [
      { setting: copies, value: 3 },
      { setting: copies, value: 5, partnerDomainId: 'globex' },
    ],
    acme,
  );
  const { settings } = await start([labelCopies, timeoutMs]);
  await settings.reset(timeoutMs, acme);
  await settings.set('free', 'later', acme);
  const after = async (revision: number, names?: string[]) => {
    await settings.revert(revision, { ...acme, names });
    const snapshot = await settings.snapshot(globex);
    return [snapshot.get(labelCopies), snapshot.get(timeoutMs), snapshot.get('copies')];
  };
  expect(await after(4)).toEqual([5, undefined, '5']);
  expect(await after(1, ['label-copies'])).toEqual([2, undefined, '5']);
  expect(await after(2)).toEqual([5, 5000, '5']);
  expect((await settings.revert(2, acme)).changes).toEqual([]);
  expect(await after(0)).toEqual([1, undefined, '5']);
});

it("shows an old name's earlier value in a revert only to a caller who may read that name", async () => {
  const { start } = await deployment();
  const hidden = defineSetting({ name: 'copies', schema: s.integer(), privileges: { read: 'see' } });
  const { settings } = await start([hidden]);
  for (const value of [2, 3]) await settings.set(hidden, value, acme);
  const next = await start([labelCopies], { graphql: true });
  expect(next.logs.map(({ text }) => text).join()).toContain('label-copies, which gets its values, needs none');
  const client = next.client({ domain: { id: 'acme' } });
  await expect(client.revert({ toRevision: 1, dryRun: true })).rejects.toThrow('copies needs the privilege "see"');
});

it('finds a value whose transaction was still open when the rename was first seen', async () => {
  const { start } = await deployment();
  const old = await start([copies]);
  await old.app.get(DataSource).transaction(async (manager) => {
    await old.settings.set(copies, 3, { ...acme, manager });
    await start([labelCopies]);
  });
  expect(await (await start([labelCopies])).settings.get(labelCopies, acme)).toBe(3);
});

describe('a value that cannot be carried over', () => {
  it('stops the start, names each domain, leaves it whole, and starts once it is corrected', async () => {
    const { start } = await deployment();
    const old = await start([copies, timeout]);
    await old.settings.apply(
      [
        { setting: copies, value: 2 },
        { setting: timeout, value: 'soon' },
      ],
      acme,
    );
    await old.settings.set(copies, 50, { domain: 'initech', partner: 'globex' });
    await old.settings.set(copies, 2, { domain: 'fine' });

    expect((await refusal(start([labelCopies, timeoutMs]))).message.split('\n')).toEqual([
      'Renamed settings cannot be carried over in 2 domains.',
      'Domain acme, timeout-ms from timeout: What its convert gave is not of its type: timeout-ms must be a number.',
      expect.stringMatching(/^Domain initech, partner globex, label-copies from copies: .*10\.$/),
      expect.stringContaining('Correct or reset the old values in the earlier build'),
    ]);
    expect([await revisionOf(old), await revisionOf(old, 'fine')]).toEqual([1, 2]);

    await old.settings.set(timeout, '5s', acme);
    await old.settings.reset(copies, { domain: 'initech', partner: 'globex' });
    expect(await (await start([labelCopies, timeoutMs])).settings.get(timeoutMs, acme)).toBe(5000);
  });

  it('is a blocker in the audit of a build that is running already', async () => {
    const { start } = await deployment();
    const [old, next] = [await start([timeout]), await start([timeoutMs])];
    await old.settings.set(timeout, 'soon', acme);
    expect(await audit(next)).toEqual(['BLOCKER CONVERT timeout-ms']);
  });

  const failing = (text: string) => {
    throw new Error(`Cannot read ${text}`);
  };
  it.each([
    ['a convert that throws', { from: { name: 'timeout', convert: failing } }, 'Its convert threw: Cannot read soon'],
    ['a convert that gives nothing', { from: { name: 'timeout', convert: () => undefined } }, 'give null'],
    ['an async convert', { from: { name: 'timeout', convert: async () => failing('') } }, 'cannot be async'],
    [
      "a secret's convert that throws",
      { from: { name: 'key', convert: failing }, secret: true },
      /new from key: Its convert threw\.\n/,
    ],
    ['a secret under a name that is none', { from: 'key' }, 'key is a secret, so new must be one too'],
    [
      'an override that is no longer allowed',
      { from: 'timeout', partnerOverride: false },
      'the same for every partner',
    ],
    [
      'a rule on a table',
      { from: 'timeout', schema: s.text().exists({ table: 'pg_catalog.pg_am', column: 'amname', scope: 'global' }) },
      'Domain acme, partner globex, new from timeout:',
    ],
  ])('is one with %s', async (_, definition: any, message) => {
    const { start } = await deployment();
    const old = await start([timeout, key]);
    await old.settings.apply(
      [
        { setting: timeout, value: 'soon' },
        { setting: key, value: 'hunter2' },
      ],
      globex,
    );
    await expect(start([defineSetting({ name: 'new', schema: s.text(), ...definition })])).rejects.toThrow(message);
  });

  it("names the domain whose partners cannot be listed, and never a secret's keys", async () => {
    const { start } = await deployment();
    await (await start([key])).settings.set(key, 'hunter2', acme);
    await expect(start([apiKey], { listPartners: () => failing('it') })).rejects.toThrow(
      'Domain acme: Listing the partners failed',
    );
    const from = { name: 'key', convert: (text: string) => ({ [text]: 1 }) as any };
    const keyed = defineSetting({ name: 'keyed', from, schema: s.object({ host: s.text() }), secret: true });
    await expect(start([keyed])).rejects.toThrow(
      'Domain acme, keyed from key: What its convert gave is not of its type.\n',
    );
  });

  it('is judged by validators, which may read settings and query', async () => {
    const { start } = await deployment();
    await (await start([copies])).settings.set(copies, 3, acme);
    const starting = start(
      [labelCopies],
      { onTransaction: (manager) => manager.query("SET LOCAL app.most = '2'") },
      {
        register: (registry) =>
          registry.registerCrossValidator(['label-copies'], async (proposed, { manager }) => {
            const [{ most }] = await manager!.query("SELECT current_setting('app.most') AS most");
            return { valid: proposed.get(labelCopies) <= Number(most), error: `At most ${most}` };
          }),
      },
    );
    await expect(starting).rejects.toThrow('Domain acme, label-copies from copies: At most 2.');
  });
});

it('keeps an old name as hidden as its successor, and off the page and the export', async () => {
  const { start } = await deployment();
  const old = await start([]);
  await old.settings.apply(
    ['copies', 'key', 'price'].map((name) => ({ name, value: '7' })),
    acme,
  );
  const cost = defineSetting({ name: 'cost', from: 'price', schema: s.integer(), privileges: { read: 'see' } });
  const client = (await start([labelCopies, apiKey, cost], { graphql: true })).client({ domain: { id: 'acme' } });
  expect(await client.stored()).toEqual({ 'api-key': null, copies: '7', key: null, 'label-copies': '7' });
  expect(await client.ask('{ effectiveSettings { name } }')).toEqual([{ name: 'api-key' }, { name: 'label-copies' }]);
  expect(JSON.parse(await client.export('JSON')).map(({ name }: any) => name)).toEqual(['label-copies']);
  const worker = client.at(await start([], { graphql: true }));
  expect(await worker.stored()).toEqual(await client.stored());
  // Nothing governed the name in the old build, which can go on writing it.
  expect(await old.settings.set('copies', '8', acme)).toMatchObject({ applied: true });
});

it('carries over a file, an object that lacks a property, one value to two names, and a chain', async () => {
  const { start } = await deployment();
  const logo = defineSetting({ name: 'logo', schema: s.image() });
  const old = await start([logo, copies]);
  await old.settings.set(logo, await old.settings.storeMedia(logo, png(2, 2), { ...acme, fileName: 'a.png' }), acme);
  await old.settings.apply(
    [
      { name: 'smtp', value: '{"host":"a"}' },
      { setting: copies, value: 3 },
    ],
    acme,
  );

  const brand = defineSetting({ name: 'brand', from: 'logo', schema: s.image() });
  const schema = s.object({ host: s.text().required(), port: s.integer().required() });
  const mail = defineSetting({ name: 'mail', from: 'smtp', schema, default: { host: 'b', port: 25 } });
  const twice = defineSetting({
    name: 'twice',
    from: { name: 'copies', convert: (text) => Number(text) > 1 },
    schema: s.boolean(),
  });
  const labels = defineSetting({ name: 'labels', from: 'label-copies', schema: s.integer() });
  const { settings } = await start([labels, brand, mail, twice, labelCopies]);
  const snapshot = await settings.snapshot(acme);
  expect([snapshot.get(mail), snapshot.get(twice), snapshot.get(labels)]).toEqual([{ host: 'a', port: 25 }, true, 3]);
  expect(await buffer((await settings.openMedia(snapshot.get(brand)!, acme)).stream())).toEqual(png(2, 2));
});

it("with migrations: 'verify', stops until a rename has been carried out once, and then only warns", async () => {
  const { start } = await deployment();
  const old = await start([copies]);
  const verify = () => start([labelCopies], { migrations: 'verify' });
  await verify();
  await old.settings.set(copies, 3, acme);
  await expect(verify()).rejects.toThrow('Run "setting-base migrate --module FILE"');

  await start([labelCopies]);
  await old.settings.set(copies, 4, acme);
  const verified = await verify();
  expect(await verified.settings.get(labelCopies, acme)).toBe(3);
  expect(verified.logs).toContainEqual({ level: 'warn', text: expect.stringContaining('not been carried over') });
});

it.each([
  [[{ name: 'a', from: 'a' }], 'give the new type or unit a new name'],
  [[{ name: 'a', from: { convert: String } }], 'must be the old name, or { name, convert }'],
  [[{ name: 'a', from: ['b'] }], 'must be the old name, or { name, convert }'],
  [[{ name: 'a', from: '' }], 'Its "from" must be text of 1 to'],
  [[{ name: 'a', from: { name: 'b', map: String } }], 'Unknown key "map"'],
  [[{ name: 'a', from: { name: 'b', convert: 'x * 2' } }], 'can only be written in code'],
  [
    [
      { name: 'a', from: 'b' },
      { name: 'b', from: 'a' },
    ],
    'leads in a circle',
  ],
  [[{ name: 'a', deprecated: true }], 'Its "deprecated" must be text'],
  [[{ name: 'a', deprecated: ' ' }], 'must say what to use instead'],
])('refuses the declaration %j', async (entries: any[], message) => {
  const settings = entries.map((entry) => defineSetting({ schema: s.text(), ...entry }));
  await expect(createTestSettings({ settings })).rejects.toThrow(message);
});
