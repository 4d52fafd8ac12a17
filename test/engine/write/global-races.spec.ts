import { setTimeout as sleep } from 'node:timers/promises';
import { DataSource, type EntityManager } from 'typeorm';
import { describe, expect, it } from 'vitest';
import type { SettingValidationContext } from '../../../src';
import { cleanUp } from '../../support/cleanup';
import type { Host } from '../../support/host';
import { globally, high, low, smtp, startLevelled } from '../../support/levels';
import { sql } from '../../support/sql';

const acme = { domain: 'acme' };

/** Two instances. `onJudging` runs whenever the first validates low and high. */
async function pair() {
  const hooks: { onJudging?(context: SettingValidationContext): unknown } = {};
  const first = await startLevelled(
    {},
    {
      register: (registry) =>
        registry.registerCrossValidator(
          ['low', 'high'],
          async (_, context) => (await hooks.onJudging?.(context), { valid: true }),
        ),
    },
  );
  return { hooks, first, second: await startLevelled({}, { database: first.database }) };
}

async function begin({ app }: Host, isolation?: 'REPEATABLE READ') {
  const runner = app.get(DataSource).createQueryRunner();
  cleanUp(() => runner.release());
  await runner.startTransaction(isolation);
  return {
    manager: runner.manager as EntityManager,
    commit: () => runner.commitTransaction(),
    rollback: () => runner.rollbackTransaction(),
  };
}

const outcomeOf = (write: Promise<unknown>): Promise<string> =>
  write.then(
    () => 'saved',
    ({ code }) => code,
  );

const triedTheGate = ({ statements }: Host) =>
  expect.poll(() => statements.some((text) => text.includes('setting_base.gate'))).toBe(true);

const someoneWaits = ({ database }: Host) =>
  expect
    .poll(() =>
      sql(database, "SELECT FROM pg_stat_activity WHERE wait_event_type = 'Lock' AND datname = current_database()"),
    )
    .toHaveLength(1);

it.each(['acme', 'brand-new'])(
  'judges a write to %s that commits during the judging, and holds it up not at all',
  async (domain) => {
    const { hooks, first, second } = await pair();
    await second.settings.set(low, 1, acme);
    await second.settings.set(low, 1, { domain: 'zulu' });
    hooks.onJudging = (context) => context.domain.id === 'zulu' && second.settings.set(low, 7, { domain });
    await expect(first.settings.set(high, 5, globally)).rejects.toThrow(`domain ${domain}`);
  },
);

it.each([
  ['commit', 'BAD_USER_INPUT'],
  ['rollback', 'saved'],
] as const)("waits for the %s of a host's transaction, while other domains go on", async (end, outcome) => {
  const { first, second } = await pair();
  const open = await begin(second);
  await second.settings.set(low, 7, { ...acme, manager: open.manager });
  const global = outcomeOf(first.settings.set(high, 5, globally));
  await triedTheGate(first);
  await second.settings.set(low, 1, { domain: 'other' });
  await second.settings.set(low, 6, { domain: 'acme', partner: 'p', manager: open.manager });
  await open[end]();
  expect(await global).toBe(outcome);
});

it("validates a domain's first write against the global write that it waited for", async () => {
  const { first, second } = await pair();
  const open = await begin(first);
  await first.settings.set(high, 5, { ...globally, manager: open.manager });
  const own = outcomeOf(second.settings.set(low, 7, acme));
  await someoneWaits(first);
  await open.commit();
  expect(await own).toBe('BAD_USER_INPUT');
});

it('refuses a write whose snapshot is older than a global write', async () => {
  const { first, second } = await pair();
  const open = await begin(second, 'REPEATABLE READ');
  await open.manager.query('SELECT 1');
  await first.settings.set(high, 5, globally);
  expect(await outcomeOf(second.settings.set(low, 7, { ...acme, manager: open.manager }))).toBe('CONFLICT');
  await open.rollback();
});

it("dates a global revision and its rows after the domains' writes that it rests on", async () => {
  const { hooks, first, second } = await pair();
  await second.settings.set(low, 1, acme);
  hooks.onJudging = async () => {
    hooks.onJudging = undefined;
    await sleep(5);
    await second.settings.set(low, 3, acme);
  };
  await first.settings.set(high, 5, globally);
  const newest = async (scope: object) => (await first.settings.history(scope)).items[0]!.at;
  const at = await newest(globally);
  expect(at.getTime()).toBeGreaterThanOrEqual((await newest(acme)).getTime());
  expect(await sql(first.database, 'SELECT created_at, updated_at FROM setting_base_level_values')).toEqual([
    { created_at: at, updated_at: at },
  ]);
});

it('starts over when another global write has come first', async () => {
  const { hooks, first, second } = await pair();
  hooks.onJudging = () => second.settings.set(low, 7, globally);
  await expect(first.settings.set(high, 5, globally)).rejects.toThrow('low cannot be above');
  hooks.onJudging = () => second.settings.set(smtp, 'a.test', globally);
  expect(await first.settings.set(high, 9, globally)).toMatchObject({ revision: 3 });
});

it('lets one of two transactions through that each write a domain and then the global level', async () => {
  const { first, second } = await pair();
  const sides = await Promise.all(
    [first, second].map(async (host, n) => {
      const open = await begin(host);
      await host.settings.set(low, 1, { domain: `d${n}`, manager: open.manager });
      return { host, open };
    }),
  );
  const outcomes = sides.map(async ({ host, open }) => {
    const outcome = await outcomeOf(host.settings.set(high, 5, { ...globally, manager: open.manager }));
    await (outcome === 'saved' ? open.commit() : open.rollback());
    return outcome;
  });
  expect((await Promise.all(outcomes)).sort()).toEqual(['CONFLICT', 'saved']);
});

describe.each([undefined, 'READ COMMITTED', 'REPEATABLE READ'] as const)('beside a waiting write (%s)', (isolation) => {
  const ORDERS = [
    ['a domain and then the global level', [acme, globally]],
    ['the global level and then that domain', [globally, acme]],
  ] as const;

  it.each(ORDERS)('a transaction writes %s', async (_, [earlier, later]) => {
    const { first, second } = await pair();
    const open = await begin(first);
    await first.settings.set(high, 5, { ...earlier, manager: open.manager });
    const write = (manager?: EntityManager) => second.settings.set(low, 7, { ...acme, manager });
    const waiting = outcomeOf(isolation ? second.app.get(DataSource).transaction(isolation, write) : write());
    await someoneWaits(first);
    await first.settings.set(high, 6, { ...later, manager: open.manager });
    await open.commit();
    expect(await waiting).toBe(isolation === 'REPEATABLE READ' ? 'CONFLICT' : 'BAD_USER_INPUT');
  });
});

it('refuses a global write at once where it would wait for a transaction that waits for its own', async () => {
  const { first, second } = await pair();
  const [mine, theirs] = [await begin(first), await begin(second)];
  await first.settings.set(low, 1, { ...acme, manager: mine.manager });
  await second.settings.set(low, 1, { domain: 'other', manager: theirs.manager });
  const waiting = outcomeOf(second.settings.set(low, 3, { ...acme, manager: theirs.manager }));
  await someoneWaits(first);
  expect(await outcomeOf(first.settings.set(high, 5, { ...globally, manager: mine.manager }))).toBe('CONFLICT');
  await mine.rollback();
  expect(await waiting).toBe('saved');
  await theirs.commit();
});

it('gives way to a lock on a table, behind which a holder of the gate waits', async () => {
  const { hooks, first, second } = await pair();
  const [writer, migration] = [await begin(second), await begin(second)];
  await second.settings.set(low, 1, { ...acme, manager: writer.manager });
  await first.app.get(DataSource).query('CREATE TABLE note (id integer)');
  hooks.onJudging = ({ manager }) => manager!.query('SELECT FROM note');
  const global = outcomeOf(first.settings.set(high, 5, globally));
  await triedTheGate(first);
  const locked = migration.manager.query('LOCK note');
  await expect
    .poll(() =>
      sql(
        first.database,
        "SELECT FROM pg_locks WHERE NOT granted AND relation = 'note'::regclass AND database = (SELECT oid FROM pg_database WHERE datname = current_database())",
      ),
    )
    .toHaveLength(1);
  const read = writer.manager.query('SELECT FROM note');
  await locked;
  await migration.commit();
  await read;
  await writer.commit();
  expect(await global).toBe('saved');
});

it('gives up on a transaction that never ends', async () => {
  const { second } = await pair();
  const impatient = await startLevelled({ limits: { lockTimeoutMs: 300 } }, { database: second.database });
  const open = await begin(second);
  await second.settings.set(low, 1, { ...acme, manager: open.manager });
  await expect(impatient.settings.set(smtp, 'a.test', globally)).rejects.toThrow('limits.lockTimeoutMs');
  await open.commit();
});

it('commits exactly one of two writes that are invalid together, whenever they start', async () => {
  const { first, second } = await pair();
  for (let round = 0; round < 30; round++) {
    const domain = `d${round}`;
    const own = () =>
      round % 3 === 0
        ? second.app.get(DataSource).transaction((manager) => second.settings.set(low, 7, { domain, manager }))
        : second.settings.set(low, 7, { domain });
    const outcomes = await Promise.all([
      outcomeOf(first.settings.set(high, 5, globally)),
      outcomeOf(sleep(round % 10).then(own)),
    ]);
    expect(outcomes.sort()).toEqual(['BAD_USER_INPUT', 'saved']);
    await first.settings.reset(high, globally);
    await second.settings.reset(low, { domain });
  }
});
