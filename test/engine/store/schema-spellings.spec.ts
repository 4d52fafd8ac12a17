import { DataSource } from 'typeorm';
import { expect, it } from 'vitest';
import { cleanUp } from '../../support/cleanup';
import { createDatabase } from '../../support/database';
import type { Host } from '../../support/host';
import { globally, high, low, startLevelled } from '../../support/levels';
import { sql } from '../../support/sql';

const acme = { domain: 'acme' };
const byPath = (schema: string) => ({ extra: { options: `-c search_path=${schema}` } });
const start = (database: string, typeorm: object) =>
  startLevelled(
    { graphql: false, limits: { lockTimeoutMs: 300 }, cache: { pollIntervalMs: 600_000 } },
    { database, typeorm },
  );

async function begin({ app }: Host) {
  const runner = app.get(DataSource).createQueryRunner();
  cleanUp(() => runner.release());
  await runner.startTransaction();
  return runner;
}

async function withSchemas() {
  const database = await createDatabase();
  await sql(database, 'CREATE SCHEMA north; CREATE SCHEMA south');
  return database;
}

const SPELLINGS = [
  ['public, and none', { schema: 'public' }, {}],
  ['none, and public', {}, { schema: 'public' }],
  ['a schema, and a search path', { schema: 'north' }, byPath('north')],
  ['a search path, and a schema', byPath('north'), { schema: 'north' }],
] as const;

it.each(SPELLINGS)('orders global writes with those of domains between %s', async (_, one, other) => {
  const database = await withSchemas();
  const [first, second] = [await start(database, one), await start(database, other)];
  const open = await begin(first);
  await first.settings.set(low, 7, { ...acme, manager: open.manager });
  await expect(second.settings.set(high, 5, globally)).rejects.toThrow('lockTimeoutMs');
  await open.commitTransaction();
  await expect(second.settings.set(high, 5, globally)).rejects.toThrow('domain acme');
});

it.each(SPELLINGS)('tells of a commit at once between %s', async (_, one, other) => {
  const database = await withSchemas();
  const [first, second] = [await start(database, one), await start(database, other)];
  await expect.poll(() => second.settings.status().listener).toBe('alive');
  expect(await second.settings.get(low, acme)).toBe(2);
  for (const value of [3, 4]) {
    await first.settings.set(low, value, acme);
    await expect.poll(() => second.settings.get(low, acme)).toBe(value);
  }
});

it('lets installations in two schemas write without waiting for each other', async () => {
  const database = await withSchemas();
  const [north, south] = [await start(database, { schema: 'north' }), await start(database, { schema: 'south' })];
  const open = await begin(north);
  await north.settings.set(low, 7, { ...acme, manager: open.manager });
  expect(await south.settings.set(high, 5, globally)).toMatchObject({ applied: true });
  await open.rollbackTransaction();
});
