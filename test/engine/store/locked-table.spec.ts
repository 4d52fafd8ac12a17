import { Client as PgClient } from 'pg';
import { DataSource } from 'typeorm';
import { expect, it } from 'vitest';
import { cleanUp } from '../../support/cleanup';
import { refusal } from '../../support/client';
import { type Host, type HostOptions, startHost } from '../../support/host';
import { sql } from '../../support/sql';

// .ci/surroundings runs this file behind PgBouncer too.

async function lock(host: Host, table: string) {
  const holder = new PgClient(host.database);
  await holder.connect();
  cleanUp(() => holder.end());
  await holder.query(`BEGIN; LOCK setting_base_${table}`);
  return () => holder.query('ROLLBACK');
}

/** The statements that wait for a lock or sleep. */
const stuck = async ({ database }: Host) =>
  (
    await sql(
      database,
      "SELECT FROM pg_stat_activity WHERE datname = current_database() AND wait_event IN ('relation', 'PgSleep')",
    )
  ).length;

const start = (limits: object, more: HostOptions = {}) =>
  startHost({ options: { limits, cache: { pollIntervalMs: 600_000, listen: false } }, ...more });

it('ends in PostgreSQL every read that it gives up on', async () => {
  const host = await start({ statementTimeoutMs: 300 });
  const unlock = await lock(host, 'values, setting_base_history');
  for (let round = 0; round < 3; round++) {
    const reads = Array.from({ length: 6 }, () => host.client()).flatMap((client) => [
      client.list(),
      client.history(),
      client.revision(),
    ]);
    for (const { message } of await Promise.all(reads.map(refusal)))
      expect(message).toContain('limits.statementTimeoutMs');
    expect(await stuck(host)).toBeLessThanOrEqual(10);
  }
  await expect.poll(() => stuck(host)).toBe(0);
  await unlock();
  expect((await host.client().list()).total).toBe(0);
});

it.each([
  ['lockTimeoutMs', 'domains'],
  ['writeTimeoutMs', 'domains'],
  ['writeTimeoutMs', 'history'],
])('ends a write at %s behind the table of %s', async (limit, table) => {
  const host = await start({ [limit]: 1000 });
  await lock(host, table);
  await expect(host.client().set('a', '1')).rejects.toThrow(`limits.${limit}`);
  await expect.poll(() => stuck(host), { timeout: 5000 }).toBe(0);
});

it("ends a validator's statement, and lets it start no other", async () => {
  const host = await start(
    { validatorTimeoutMs: 300, statementTimeoutMs: 600_000 },
    {
      register: (registry) =>
        registry.registerValidator('slow', async (_, { manager }) => {
          for (let n = 0; n < 3; n++) await manager!.query('SELECT pg_sleep(50)').catch(() => undefined);
          return { valid: true };
        }),
    },
  );
  const client = host.client();
  await expect(client.set('slow', '1')).rejects.toThrow('limits.validatorTimeoutMs');
  await expect.poll(() => stuck(host)).toBe(0);
  expect(await client.set('next', '1')).toMatchObject({ revision: 1 });
});

it("ends a write in the host's transaction, and leaves that usable", async () => {
  const host = await start({ writeTimeoutMs: 300 });
  await lock(host, 'domains');
  await host.app.get(DataSource).transaction(async (manager) => {
    await expect(host.settings.set('a', '1', { domain: 'acme', manager })).rejects.toThrow('limits.writeTimeoutMs');
    expect([await stuck(host), await manager.query('SELECT 1 AS one')]).toEqual([0, [{ one: 1 }]]);
  });
});

it('ends its statements when the application closes', async () => {
  const host = await start({ statementTimeoutMs: 600_000 });
  await lock(host, 'values');
  const reads = ['a', 'b', 'c'].map((domain) => refusal(host.settings.get('a', { domain })));
  await expect.poll(() => stuck(host)).toBe(3);
  await host.close();
  expect([await stuck(host), (await Promise.all(reads)).length]).toEqual([0, 3]);
});
