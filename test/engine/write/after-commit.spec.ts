import { AsyncLocalStorage } from 'node:async_hooks';
import { setTimeout as sleep } from 'node:timers/promises';
import { DataSource } from 'typeorm';
import { describe, expect, it } from 'vitest';
import { defineSetting, s, type SettingCommit } from '../../../src';
import { type HostOptions, startHost } from '../../support/host';
import { sql } from '../../support/sql';

const limit = defineSetting({ name: 'limit', schema: s.integer().max(100), default: 1 });
const key = defineSetting({ name: 'key', schema: s.text(), secret: true });
const acme = { domain: 'acme' };

async function start(hook?: (commit: SettingCommit) => unknown, more: HostOptions = {}) {
  const commits: SettingCommit[] = [];
  const host = await startHost({
    settings: [limit, key],
    options: {
      encryptionKeys: [{ id: 'a', key: Buffer.alloc(32) }],
      afterCommit: (commit) => (commits.push(commit), hook?.(commit)),
    },
    ...more,
  });
  const values = () => commits.map(({ changes }) => changes[0]!.after);
  return { ...host, commits, values, dataSource: host.app.get(DataSource) };
}

describe('the option afterCommit', () => {
  it('hears once of each revision, by any route, on the instance that wrote it', async () => {
    const host = await start();
    const other = await start(undefined, { database: host.database });
    const client = host.client();
    await client.at(other).revision();

    await client.setAll({ limit: '2', key: 'hunter2' });
    await client.update('limit', { value: '3' });
    await client.import('a.csv', 'name,value\nlimit,4');
    await client.revert({ toRevision: 2 });
    await client.set('limit', '3');
    await client.apply([{ name: 'limit', value: '5' }], { dryRun: true });
    await expect(client.set('limit', '101')).rejects.toThrow('100');

    await expect.poll(() => client.at(other).revision()).toBe(4);
    expect([host.commits.map(({ revision }) => revision), other.commits]).toEqual([[1, 2, 3, 4], []]);
    expect(host.commits[0]).toMatchObject({
      domain: client.identity.domain,
      user: client.identity.user,
      changes: [
        { name: 'limit', action: 'CREATE', before: null, after: '2' },
        { name: 'key', secret: true, after: null },
      ],
    });
  });

  it("gets each writer's own user and async context, in order, where writes share a commit", async () => {
    const storage = new AsyncLocalStorage<string>();
    const seen: unknown[] = [];
    const { settings, database } = await start(({ user, revision, changes }) =>
      seen.push([revision, user?.id, storage.getStore(), changes[0]!.after]),
    );
    const values = [2, 3, 101, 4, 5, 6];
    await Promise.allSettled(
      values.map((n) => storage.run(`u${n}`, () => settings.set(limit, n, { ...acme, user: { id: `u${n}` } }))),
    );
    expect(seen).toEqual([2, 3, 4, 5, 6].map((n) => [n - 1, `u${n}`, `u${n}`, `${n}`]));
    expect((await sql(database, 'SELECT DISTINCT xmin::text FROM setting_base_revisions')).length).toBeLessThan(5);
  });

  it('finds the write committed and readable, and may write in its turn', async () => {
    const found: unknown[] = [];
    const host: Awaited<ReturnType<typeof start>> = await start(async ({ revision }) => {
      if (revision > 1) return;
      found.push(
        await host.settings.get(limit, acme),
        await sql(host.database, 'SELECT value FROM setting_base_values'),
      );
      await host.settings.set(limit, 3, acme);
    });
    await host.settings.set(limit, 2, acme);
    await expect.poll(host.values).toEqual(['2', '3']);
    expect(found).toEqual([2, [{ value: '2' }]]);
  });

  it('is logged when it fails, and the write stands', async () => {
    const host = await start(({ revision }) => (revision === 1 ? JSON.parse('{') : Promise.reject(new Error('Down'))));
    for (const value of [2, 3]) await host.settings.set(limit, value, acme);
    expect(await host.settings.get(limit, acme)).toBe(3);
    expect(host.errors()).toEqual(
      [1, 2].map((n) => expect.stringContaining(`afterCommit failed for revision ${n} of acme`)),
    );
  });

  it('holds up no write, and is waited for when the application stops', async () => {
    let release!: () => void;
    const released = new Promise<void>((resolve) => (release = resolve));
    const ended: unknown[] = [];
    const host: Awaited<ReturnType<typeof start>> = await start(async ({ revision }) => {
      await released.then(() => sleep(100));
      ended.push(...(await host.dataSource.query('SELECT $1::integer AS revision', [revision])));
    });
    await host.settings.set(limit, 2, acme);
    release();
    await host.close();
    expect(ended).toEqual([{ revision: 1 }]);
  });

  describe("in the host's transaction", () => {
    it("waits for the host's commit, and keeps each writer's context", async () => {
      const storage = new AsyncLocalStorage<number>();
      const seen: unknown[] = [];
      const host: Awaited<ReturnType<typeof start>> = await start(async () =>
        seen.push([storage.getStore(), await host.settings.get(limit, acme)]),
      );
      await host.settings.get(limit, acme);
      await host.dataSource.transaction(async (manager) => {
        for (const n of [2, 3]) await storage.run(n, () => host.settings.set(limit, n, { ...acme, manager }));
        await manager.transaction((inner) => inner.query('SELECT'));
        expect(host.commits).toEqual([]);
      });
      expect(host.values()).toEqual(['2', '3']);
      await expect
        .poll(() => seen)
        .toEqual([
          [2, 3],
          [3, 3],
        ]);
    });

    it('hears nothing of a write that was undone, however that came about', async () => {
      const { settings, dataSource, values } = await start();
      const runner = dataSource.createQueryRunner();
      const set = (value: number) => settings.set(limit, value, { ...acme, manager: runner.manager });

      await runner.startTransaction();
      await set(2);
      await runner.rollbackTransaction();

      await runner.startTransaction();
      await set(3);
      await runner.query('SELECT 1 / 0').catch(() => undefined);
      await runner.commitTransaction();

      await runner.startTransaction();
      await runner.startTransaction();
      await set(4);
      await runner.rollbackTransaction();
      await set(5);
      await runner.query('SAVEPOINT own');
      await set(6);
      await runner.query('ROLLBACK TO own');
      await runner.commitTransaction();
      await runner.release();
      expect([values(), await settings.get(limit, acme)]).toEqual([['5'], 5]);
    });
  });
});
