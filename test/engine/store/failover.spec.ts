import { randomUUID } from 'node:crypto';
import { DataSource } from 'typeorm';
import { beforeAll, expect, it } from 'vitest';
import { defineSetting, s } from '../../../src';
import { refusal } from '../../support/client';
import { startHost } from '../../support/host';
import { startProxy } from '../../support/proxy';
import { sql } from '../../support/sql';
import { startCluster, startStandby } from '../../support/standby';

const limit = defineSetting({ name: 'limit', schema: s.integer(), default: 0 });
const settings = [limit];

let primary: Awaited<ReturnType<typeof startCluster>>;
let standby: typeof primary;
beforeAll(async () => {
  primary = await startCluster();
  const host = await startHost({ database: primary.url, settings });
  await host.settings.set(limit, 1, { domain: 'old' });
  await host.close();
  standby = await startStandby(primary);
});

/** An instance behind an address that can move, and one that stays on the primary. */
async function start(first: string, listen = true) {
  const proxy = await startProxy(first);
  const typeorm = { extra: { idleTimeoutMillis: 600_000 }, applicationName: randomUUID() };
  const host = await startHost({
    database: proxy.url,
    settings,
    typeorm,
    options: { cache: { pollIntervalMs: 50, listen } },
  });
  const { settings: other } = await startHost({ database: primary.url, settings });
  const dataSource = host.app.get(DataSource);
  return {
    host,
    other,
    proxy,
    /** As the host's own queries do. */
    fillPool: () =>
      Promise.all(Array.from({ length: 10 }, () => dataSource.query('SELECT pg_sleep(0.1)').catch(() => undefined))),
    onStandby: async () =>
      (await sql(standby.url, 'SELECT FROM pg_stat_activity WHERE application_name = $1', [typeorm.applicationName]))
        .length,
  };
}

it.each([true, false])(
  'keeps its revision on a lagging standby, and leaves it for the primary (listen: %s)',
  async (listen) => {
    const { host, other, proxy, fillPool, onStandby } = await start(primary.url, listen);
    const client = host.client();
    const scope = { domain: client.domain };
    await host.settings.set(limit, 2, scope);

    proxy.leadTo(standby.url);
    proxy.become('open');
    await expect.poll(() => host.settings.status().databaseReachable).toBe(false);
    await fillPool();
    for (const call of [() => host.settings.set(limit, 3, scope), () => client.list()]) {
      expect(await refusal(call())).toMatchObject({
        code: 'SERVICE_UNAVAILABLE',
        message: expect.stringContaining('read-only'),
      });
    }
    expect(await host.settings.get(limit, scope)).toBe(2);

    await fillPool();
    proxy.leadTo(primary.url);
    await expect.poll(() => host.settings.status().databaseReachable).toBe(true);
    expect(await host.settings.set(limit, 4, scope)).toMatchObject({ revision: 2 });
    await other.set(limit, 5, scope);
    await expect.poll(() => host.settings.get(limit, scope)).toBe(5);
    await expect.poll(() => host.settings.status().listener).toBe(listen ? 'alive' : 'off');
    await expect.poll(onStandby).toBe(0);
  },
);

it('starts and reads on a standby, and saves the first write after the address has moved', async () => {
  const { host, proxy, fillPool } = await start(standby.url, false);
  expect(await host.settings.get(limit, { domain: 'old' })).toBe(1);
  expect(await host.client({ domain: { id: 'old' } }).stored()).toEqual({ limit: '1' });
  await fillPool();
  proxy.leadTo(primary.url);
  expect(await host.settings.set(limit, 2, { domain: randomUUID() })).toMatchObject({ revision: 1 });
});

it('finds the primary without a write, after starting on a standby', async () => {
  const { host, other, proxy, fillPool } = await start(standby.url, false);
  const scope = { domain: randomUUID() };
  await other.set(limit, 2, scope);
  expect(await host.settings.get(limit, scope)).toBe(0);
  await fillPool();
  proxy.leadTo(primary.url);
  await expect.poll(() => host.settings.get(limit, scope)).toBe(2);
});

it('goes on reading from a database that is made read-only, and writes again when that ends', async () => {
  const host = await startHost({ settings });
  const client = host.client();
  await client.set('limit', '2');
  const name = new URL(host.database).pathname.slice(1);
  const alter = (value: string) =>
    sql(
      Object.assign(new URL(host.database), { pathname: 'postgres' }).href,
      `ALTER DATABASE ${name} SET default_transaction_read_only = ${value}`,
    );
  await alter('on');
  await sql(
    host.database,
    'SELECT pg_terminate_backend(pid, 5000) FROM pg_stat_activity WHERE datname = $1 AND pid <> pg_backend_pid()',
    [name],
  );

  expect(await client.stored()).toEqual({ limit: '2' });
  await expect(client.set('limit', '3')).rejects.toThrow('read-only');
  await alter('off');
  expect(await client.set('limit', '3')).toMatchObject({ revision: 2 });
});

it('listens on a data source that is read-only by choice', async () => {
  const { database } = await startHost();
  const reader = await startHost({ database, typeorm: { extra: { options: '-c default_transaction_read_only=on' } } });
  await expect.poll(() => reader.settings.status()).toMatchObject({ listener: 'alive', databaseReachable: true });
});
