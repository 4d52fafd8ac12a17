import { setTimeout as sleep } from 'node:timers/promises';
import fc from 'fast-check';
import { DataSource } from 'typeorm';
import { expect, it } from 'vitest';
import { defineSetting, s } from '../../../src';
import { cleanUp } from '../../support/cleanup';
import { type Host, startHost } from '../../support/host';
import { globally, high, low, startLevelled, theme, user } from '../../support/levels';
import { backUp, beginRestore, TABLES } from '../../support/restore';
import { applySeedVariables, explainRepeat, SEEDED } from '../../support/seeded';
import { sql } from '../../support/sql';

const POLL_MS = 25;
const cache = { pollIntervalMs: POLL_MS };
const [acme, cold] = [{ domain: 'acme' }, { domain: 'cold' }];

/** Gives every head a stamp such as 0.2.0 made, which says nothing of the domain's rows. */
const AS_EARLIER_RELEASE = `UPDATE setting_base_revisions SET stamp = gen_random_uuid();
  UPDATE setting_base_domains d SET stamp = r.stamp FROM setting_base_revisions r WHERE (r.domain_id, r.revision) = (d.id, d.revision)`;

/** An instance that has `acme` in its cache, at a later revision than the backup's, and has never read `cold`. */
async function runningAheadOfBackup(beforeBackup = '') {
  const first = await startLevelled({ graphql: false });
  await first.settings.set(high, 20, globally);
  for (const scope of [acme, cold]) {
    await first.settings.apply(
      [
        { setting: high, value: 10 },
        { setting: theme, value: 'dark', level: user('ada') },
      ],
      scope,
    );
  }
  await first.close();
  await sql(first.database, beforeBackup);
  await backUp(first.database);
  const host = await startLevelled({ graphql: false, cache }, { database: first.database });
  await host.settings.set(high, 12, acme);
  return host;
}

const readAll = ({ settings }: Host) =>
  Promise.all([
    ...[acme, cold].flatMap((scope) => [
      settings.get(high, scope),
      settings.get(theme, { ...scope, for: { user: 'ada' } }),
    ]),
    settings.get(high, { domain: 'new' }),
  ]).catch(({ code }) => code);
const RESTORED = [10, 'dark', 10, 'dark', 20];

/** Each is valid only if some of the stored values are overlooked. */
async function expectInvalidWritesRefused({ settings }: Host) {
  const writes = [
    () => settings.set(low, 15, acme),
    () => settings.set(low, 15, cold),
    () => settings.set(low, 15, globally),
  ];
  for (const write of writes)
    await expect(write()).rejects.toMatchObject({
      code: expect.stringMatching(/^(SERVICE_UNAVAILABLE|BAD_USER_INPUT)$/),
    });
}

const last = (...names: string[]) => [...TABLES.filter((name) => !names.includes(name)), ...names];
const SHUFFLES = applySeedVariables({ seed: 1, numRuns: 2 });
const ORDERS = [
  TABLES,
  TABLES.toReversed(),
  last('level_values'),
  last('domains'),
  last('history', 'values', 'level_history', 'level_values'),
  ...fc.sample(fc.shuffledSubarray(TABLES, { minLength: TABLES.length }), SHUFFLES),
];

it.each(ORDERS.flatMap((order) => (['dropped', 'kept'] as const).map((keys) => [keys, order.join(' ')] as const)))(
  'validates no write against a part, and then reads right, with the keys %s and the order %s',
  SEEDED,
  async (keys, order) => {
    explainRepeat(() => SHUFFLES.seed);
    const host = await runningAheadOfBackup();
    const restore = await beginRestore(host.database, keys);
    for (const table of order.split(' ')) {
      await restore.fill(table);
      await readAll(host);
      await expectInvalidWritesRefused(host);
      await sleep(POLL_MS);
    }
    await restore.finish();
    await expect.poll(() => readAll(host)).toEqual(RESTORED);
    await expect(host.settings.set(low, 15, acme)).rejects.toThrow('low cannot be above');
    expect(await host.settings.set(low, 9, cold)).toMatchObject({ revision: 2 });
    await expect.poll(() => host.settings.status().databaseReachable).toBe(true);
  },
);

it.each(ORDERS.slice(0, 5).map((order) => order.join(' ')))(
  'reads right after a restore of what an earlier release wrote and pruned, in the order %s',
  async (order) => {
    const host = await runningAheadOfBackup(
      `${AS_EARLIER_RELEASE}; TRUNCATE setting_base_history, setting_base_level_history`,
    );
    const restore = await beginRestore(host.database, 'kept');
    for (const table of order.split(' ')) {
      await restore.fill(table);
      await sleep(POLL_MS);
      await readAll(host);
    }
    await expect.poll(() => readAll(host)).toEqual(RESTORED);
  },
);

it('validates no write against a part of what an earlier release wrote, in the usual order', async () => {
  const host = await runningAheadOfBackup(AS_EARLIER_RELEASE);
  const restore = await beginRestore(host.database, 'kept');
  for (const table of TABLES) {
    await restore.fill(table);
    await expectInvalidWritesRefused(host);
  }
  await expect.poll(() => readAll(host)).toEqual(RESTORED);
});

it('keeps its cached values meanwhile, says that it is not well, and logs the reason once', async () => {
  const host = await runningAheadOfBackup();
  await beginRestore(host.database, 'dropped');
  await expect.poll(() => host.settings.status().databaseReachable).toBe(false);
  await expect(host.settings.get(high, cold)).rejects.toThrow('being restored');
  await expect(host.settings.pruneHistory({ ...acme, keep: 0 })).rejects.toThrow('being restored');
  expect(await host.settings.get(high, acme)).toBe(12);
  expect(host.logs.filter(({ text }) => text.includes('primary key'))).toHaveLength(1);
});

it('reads a new domain and stays well while the history is locked for maintenance', async () => {
  const host = await runningAheadOfBackup();
  const runner = host.app.get(DataSource).createQueryRunner();
  cleanUp(() => runner.release());
  await runner.startTransaction();
  await runner.query('LOCK setting_base_history, setting_base_level_history');
  const lockedAt = Date.now();
  expect(await host.settings.get(high, cold)).toBe(10);
  await expect.poll(() => Date.now() - host.settings.status().ageMs).toBeGreaterThan(lockedAt + POLL_MS);
  await runner.rollbackTransaction();
});

it('catches up on a backup that is ahead of it, when the history comes back last', async () => {
  const writer = await startLevelled({ graphql: false });
  const { database } = writer;
  await writer.settings.set(high, 10, acme);
  const { settings } = await startLevelled(
    { graphql: false, cache: { listen: false, pollIntervalMs: 600_000 } },
    { database },
  );
  await settings.get(high, acme);
  await writer.settings.set(high, 3, acme);
  await writer.close();
  const restore = await beginRestore(database, 'kept', true);
  for (const table of last('history').slice(0, -1)) await restore.fill(table);
  await expect(settings.set(low, 5, acme)).rejects.toThrow('low cannot be above');
});

it("keeps another build's privileges through a restore that brings the names back last", async () => {
  const owner = await startHost({
    settings: [defineSetting({ name: 'pay', schema: s.text(), privileges: { read: 'hr' } })],
  });
  const { database } = owner;
  await owner.settings.set('pay', 'private', acme);
  await owner.close();
  await backUp(database);
  const host = await startHost({ database, settings: [theme], options: { cache } });
  const restore = await beginRestore(database, 'kept');
  for (const table of last('names')) {
    await sleep(2 * POLL_MS);
    await restore.fill(table);
  }
  const client = host.client({ domain: { id: 'acme' } });
  await expect.poll(() => client.revision().catch(() => 0)).toBe(1);
  await expect(client.value('pay')).rejects.toMatchObject({ code: 'FORBIDDEN' });
});

it('records no names while their version is still to come, as that would make the restore fail', async () => {
  const host = await runningAheadOfBackup();
  const restore = await beginRestore(host.database, 'kept');
  for (const table of last('names', 'meta').slice(0, -2)) await restore.fill(table);
  // The instance looks for lost names once a second, and nothing tells that it has done so.
  await sleep(2500);
  for (const table of ['names', 'meta']) await restore.fill(table);
  await expect.poll(() => readAll(host)).toEqual(RESTORED);
});

it('takes tables that were emptied in the ordinary way for whole', async () => {
  const first = await startLevelled({ graphql: false });
  for (const scope of [acme, globally]) {
    await first.settings.set(high, 10, scope);
    await first.settings.reset(high, scope);
  }
  await first.settings.set(theme, 'dark', { ...cold, level: user('ada') });
  await first.settings.eraseUser('ada');
  await first.settings.set(high, 10, { domain: 'gone' });
  await first.settings.removeDomain('gone');
  await first.settings.pruneHistory({ keep: 0 });
  for (const prepare of ['', 'UPDATE setting_base_domains SET stamp = gen_random_uuid()']) {
    await sql(first.database, prepare);
    const { settings } = await startLevelled({ graphql: false }, { database: first.database });
    for (const scope of [acme, cold, { domain: 'gone' }, globally])
      expect(await settings.set(low, 3, { ...scope, dryRun: true })).toMatchObject({ violations: [] });
  }
});

it('goes on writing after a host has emptied all of the tables, as between its tests', async () => {
  const host = await runningAheadOfBackup();
  await beginRestore(host.database, 'kept');
  for (const scope of [acme, cold]) await host.settings.set(low, 3, scope);
  expect([await host.settings.get(low, cold), await host.settings.get(high, acme)]).toEqual([3, 8]);
});

it('says how to go on after someone has deleted all values by hand', async () => {
  const host = await runningAheadOfBackup();
  await sql(host.database, 'DELETE FROM setting_base_values');
  await expect(host.settings.get(high, cold)).rejects.toThrow('being restored');
  await sql(host.database, /UPDATE .*;/.exec(host.logs.at(-1)!.text)![0]);
  expect(await host.settings.get(high, cold)).toBe(20);
});
