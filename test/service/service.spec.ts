import { Inject, Injectable } from '@nestjs/common';
import { Test } from '@nestjs/testing';
import { DataSource, type EntityManager } from 'typeorm';
import { beforeAll, describe, expect, it } from 'vitest';
import { defineSetting, s, SettingService } from '../../src';
import { createTestSettings, provideTestSettings } from '../../src/testing';
import { newIdentity, refusal } from '../support/client';
import { type Host, startHost } from '../support/host';
import { startLaxHost } from '../support/lax-host';
import { sql } from '../support/sql';

const limit = defineSetting({ name: 'limit', schema: s.integer().between(1, 1000), default: 100 });
const plan = defineSetting({
  name: 'plan',
  schema: s.object({ zones: s.array(s.text()).required() }),
  default: { zones: ['A'] },
});
const cutoff = defineSetting({ name: 'cutoff', schema: s.datetime() });
const SETTINGS = [limit, plan, cutoff];

let host: Host;
let settings: SettingService;
const newScope = () => ({ domain: newIdentity().domain.id });

beforeAll(async () => {
  host = await startHost({
    settings: SETTINGS,
    options: { graphql: false, cache: { listen: false, pollIntervalMs: 600_000 } },
    register(registry) {
      registry.registerValidator('breaks', async (_, { manager }) => manager!.query('SELECT 1 / 0'));
      registry.registerValidator('nested', async (_, { domain }) => ({
        valid: Boolean(await settings.set(limit, 1, { domain })),
      }));
    },
  });
  settings = host.settings;
});

describe('SettingService', () => {
  it('sets, reads and resets typed values, for a domain and a partner', async () => {
    const scope = newScope();
    const globex = { ...scope, partner: { id: 'globex' } };
    await settings.set(limit, 250, scope);
    const before = await settings.snapshot(scope);
    await settings.apply([{ setting: limit, value: 7 }], globex);
    await settings.set('free', '007', scope);
    expect([
      await settings.get(limit, scope),
      await settings.get('limit', globex),
      await settings.get('free', globex),
    ]).toEqual([250, 7, '007']);
    expect((await refusal(settings.reset(limit, { ...scope, expectedVersion: 2 }))).code).toBe('CONFLICT');
    await settings.reset(limit, { ...scope, expectedVersion: before.version(limit) });
    expect([await settings.get(limit, scope), before.get(limit), before.revision]).toEqual([100, 250, 1]);
  });

  it('refuses what the rules or the type do', async () => {
    for (const [value, code] of [
      [5000, 'BETWEEN'],
      [1.5, 'TYPE'],
      ['5', 'TYPE'],
      [undefined, 'SHAPE'],
    ] as const) {
      expect((await refusal(settings.set(limit, value as number, newScope()))).violations).toMatchObject([
        { name: 'limit', code },
      ]);
    }
    expect((await refusal(settings.set('nested', 'x', newScope()))).code).toBe('INTERNAL_SERVER_ERROR');
  });

  it('never guesses a domain, a definition or a value', async () => {
    const scope = newScope();
    await (await startLaxHost(host)).settings.set('limit', 'many', scope);
    await expect(settings.get(limit, scope)).rejects.toThrow('The stored value of limit cannot be read');
    await expect(settings.get(limit)).rejects.toThrow('defaultDomain');
    await expect(settings.get(defineSetting({ name: 'stray', schema: s.text() }), scope)).rejects.toThrow('forFeature');
    const single = await startHost({ database: host.database, options: { defaultDomain: scope.domain } });
    expect(await single.settings.get('limit')).toBe('many');
  });

  it('gives values that no reader can alter for the next', async () => {
    const scope = newScope();
    await settings.set(cutoff, new Date(0), scope);
    const { zones } = await settings.get(plan, scope);
    expect(() => (zones as string[]).push('B')).toThrow(TypeError);
    (await settings.get(cutoff, scope))!.setTime(5);
    expect(await settings.get(cutoff, scope)).toEqual(new Date(0));
  });

  it('loads a domain once for 100 cold reads, and not again for a warm read or a write', async () => {
    const scope = newScope();
    host.statements.length = 0;
    await Promise.all(Array.from({ length: 100 }, () => settings.get(limit, scope)));
    await settings.get(plan, scope);
    expect(host.statements).toHaveLength(1);
    await settings.set(limit, 2, scope);
    expect(await settings.get(limit, scope)).toBe(2);
    expect(host.statements.filter((text) => text === host.statements[0])).toHaveLength(1);
  });

  it('reads the version that a dry run has just called newer', async () => {
    const scope = newScope();
    await settings.set(limit, 1, scope);
    await (await startLaxHost(host)).settings.set('limit', '2', scope);
    const { violations } = await settings.set(limit, 3, { ...scope, expectedVersion: 1, dryRun: true });
    expect([violations[0]?.code, await settings.get(limit, scope)]).toEqual(['STALE_VERSION', 2]);
  });

  it('keeps a watcher through a value that cannot be read', async () => {
    const scope = newScope();
    const lenient = (await startLaxHost(host)).settings;
    const seen: number[] = [];
    settings.watch(limit, scope).subscribe((value) => seen.push(value));
    await settings.get(limit, scope);
    await lenient.set('limit', 'many', scope);
    await settings.set(limit, 5, scope);
    expect(seen).toEqual([100, 5]);
  });

  it('watches a value, and says nothing of other changes', async () => {
    const scope = newScope();
    const seen: number[] = [];
    const watching = settings.watch(limit, scope).subscribe((value) => seen.push(value));
    await settings.get(limit, scope);
    for (const [name, value] of [
      ['limit', '5'],
      ['free', 'x'],
      ['limit', '6'],
    ])
      await settings.set(name!, value!, scope);
    watching.unsubscribe();
    await settings.reset(limit, scope);
    expect(seen).toEqual([100, 5, 6]);
  });
});

describe('writes that wait together', () => {
  it('share commits, and each keeps its own revision, answer and writer', async () => {
    const scope = newScope();
    host.statements.length = 0;
    const seen: number[] = [];
    await settings.get(limit, scope);
    const watching = settings.watch(limit, scope).subscribe((value) => seen.push(value));
    const as = (id: string) => ({ ...scope, user: { id } });
    const outcomes = await Promise.allSettled([
      settings.set('gone', 'x', as('a')),
      settings.set(limit, 1, as('b')),
      settings.set(limit, 5000, as('c')),
      settings.set(limit, 2, { ...as('d'), expectedVersion: 2 }),
      settings.set(limit, 3, { ...as('e'), expectedVersion: 2 }),
      settings.reset('gone', as('f')),
    ]);
    expect(outcomes.map((outcome: any) => outcome.value?.revision ?? outcome.reason.code)).toEqual([
      1,
      2,
      'BAD_USER_INPUT',
      3,
      'CONFLICT',
      4,
    ]);
    watching.unsubscribe();
    expect(seen).toEqual([100, 1, 2]);
    expect(host.statements.filter((text) => text === 'COMMIT')).toHaveLength(1);
    expect(
      await sql(
        host.database,
        'SELECT value, version, creator, updater FROM setting_base_values WHERE domain_id = $1',
        [scope.domain],
      ),
    ).toEqual([{ value: '2', version: 3, creator: { id: 'b' }, updater: { id: 'd' } }]);
  });
});

describe("a write in the host's transaction", () => {
  const transaction = (work: (manager: EntityManager) => Promise<unknown>) =>
    host.app.get(DataSource).transaction(work);

  it('is seen once the host has committed, and no sooner', async () => {
    const scope = newScope();
    await transaction(async (manager) => {
      await manager.transaction((nested) =>
        Promise.all([
          settings.set(limit, 5, { ...scope, manager: nested }),
          settings.set('free', 'x', { ...scope, manager }),
        ]),
      );
      expect(await settings.get(limit, scope)).toBe(100);
    });
    expect([await settings.get(limit, scope), (await settings.snapshot(scope)).revision]).toEqual([5, 2]);
  });

  it('leaves no trace after a rollback', async () => {
    const scope = newScope();
    await settings.set(limit, 5, scope);
    const undone = transaction(async (manager) => {
      for (const value of [6, 7]) await settings.set(limit, value, { ...scope, manager });
      throw new Error('The order failed');
    });
    await expect(undone).rejects.toThrow('The order failed');
    expect(await settings.get(limit, scope)).toBe(5);
    expect(await settings.set(limit, 8, scope)).toMatchObject({ revision: 2, changes: [{ before: '5' }] });
  });

  it("leaves the host's transaction usable, with its own time-outs, whatever becomes of it", async () => {
    const scope = newScope();
    await transaction(async (manager) => {
      await manager.query("SET LOCAL statement_timeout = '7s'");
      await refusal(settings.set('breaks', 'x', { ...scope, manager }));
      await settings.set(limit, 5, { ...scope, manager });
      expect(await manager.query('SHOW statement_timeout')).toEqual([{ statement_timeout: '7s' }]);
    });
    expect(await settings.get(limit, scope)).toBe(5);
  });

  it("undoes none of the host's own work when it changes nothing", async () => {
    const scope = newScope();
    await settings.set(limit, 5, scope);
    await transaction(async (manager) => {
      const own = manager.query('SELECT pg_sleep(0.05)').then(() => manager.query('CREATE TABLE orders ()'));
      await Promise.all([settings.set(limit, 5, { ...scope, manager }), own]);
    });
    expect(await sql(host.database, 'SELECT FROM orders')).toEqual([]);
  });

  it("is not saved by itself if the host's transaction ends before it has begun", async () => {
    let list!: (partners: []) => void;
    const listed = new Promise<[]>((resolve) => (list = resolve));
    const slow = await startHost({ database: host.database, options: { listPartners: () => listed } });
    const scope = newScope();
    const runner = slow.app.get(DataSource).createQueryRunner();
    await runner.startTransaction();
    const write = slow.settings.set('free', 'x', { ...scope, manager: runner.manager });
    await runner.rollbackTransaction();
    list([]);
    await expect(write.finally(() => runner.release())).rejects.toThrow('failed');
    expect(await slow.settings.get('free', scope)).toBeUndefined();
  });

  it('does not wait behind a write that waits for its lock', async () => {
    const scope = newScope();
    let other!: Promise<unknown>;
    await transaction(async (manager) => {
      await settings.set(limit, 5, { ...scope, manager });
      other = settings.set(limit, 7, scope);
      await settings.set(limit, 6, { ...scope, manager });
    });
    expect(await other).toMatchObject({ revision: 3 });
  });
});

describe('the testing entry', () => {
  it('gives a unit test chosen values in every domain, with no database', async () => {
    @Injectable()
    class Picking {
      constructor(@Inject(SettingService) readonly settings: SettingService) {}
    }
    const providers = [Picking, provideTestSettings({ settings: SETTINGS, values: { limit: 5 } })];
    const { settings: fake } = (await Test.createTestingModule({ providers }).compile()).get(Picking);
    await fake.set(limit, 6, { domain: 'a' });
    expect([
      await fake.get(limit, { domain: 'a' }),
      await fake.get(limit, { domain: 'b' }),
      await fake.get(plan),
    ]).toEqual([6, 5, { zones: ['A'] }]);
    await expect(fake.set(limit, 0)).rejects.toThrow('between 1 and 1000');
  });

  it('checks those values by the real definitions', async () => {
    await expect(createTestSettings({ settings: SETTINGS, values: { limit: 5000 } })).rejects.toThrow(
      'between 1 and 1000',
    );
    await expect(createTestSettings({ settings: SETTINGS, values: { limt: 5 } })).rejects.toThrow('"limt"');
  });
});
