import type { DataSource, EntityManager } from 'typeorm';
import { log } from '../../support/log';
import { initial } from './migrations/001-initial';
import { deploys } from './migrations/002-deploys';
import { levels } from './migrations/003-levels';
import { historyIndexes } from './migrations/004-history-indexes';
import type { Migration } from './migrations/migration';
import type { Tables } from './tables';

/** A migration's version is its position here, from 1. */
const MIGRATIONS: readonly Migration[] = [initial, deploys, levels, historyIndexes];

/** Any fixed number will do. Every schema and prefix uses the same lock, as two installations may race to create one schema. */
const ADVISORY_LOCK = 7_365_776_264;

/** Brings the tables up to date, once, however many instances start together. Returns the names of the migrations that it ran. */
export async function migrate(dataSource: DataSource, tables: Tables): Promise<string[]> {
  if ((await installedVersion(dataSource.manager, tables)) >= MIGRATIONS.length) return [];

  const applied = await dataSource.transaction('READ COMMITTED', async (manager) => {
    await manager.query(`SELECT pg_advisory_xact_lock(${ADVISORY_LOCK})`);
    await createLedger(manager, tables);
    const installed = await installedVersion(manager, tables);
    const pending = MIGRATIONS.slice(installed);
    // Running instances lock this table first in each write. Waiting for them here keeps a later statement from deadlocking with such a write.
    if (installed > 0 && pending.length > 0) await manager.query(`LOCK TABLE ${tables.domains} IN EXCLUSIVE MODE`);
    for (const [offset, migration] of pending.entries()) {
      await manager.query(migration.sql(tables));
      await manager.query(`INSERT INTO ${tables.ledger} (version, name, usable_from) VALUES ($1, $2, $3)`, [
        installed + offset + 1,
        migration.name,
        migration.usableFrom,
      ]);
    }
    return pending.map(({ name }) => name);
  });
  if (applied.length > 0) log.log(`Migrated the settings tables: ${applied.join(', ')}`);
  return applied;
}

/** Returns what `migrate` would run, and changes nothing. */
export async function pendingMigrations(
  dataSource: DataSource,
  tables: Tables,
): Promise<{ fromVersion: number; names: string[] }> {
  const fromVersion = await installedVersion(dataSource.manager, tables);
  return { fromVersion, names: MIGRATIONS.slice(fromVersion).map(({ name }) => name) };
}

export async function verifySchema(dataSource: DataSource, tables: Tables): Promise<void> {
  const installed = await installedVersion(dataSource.manager, tables);
  if (installed < MIGRATIONS.length) {
    throw new Error(
      `The settings tables are at version ${installed}, and this release needs ${MIGRATIONS.length}. ` +
        `Run "setting-base migrate", with --module FILE for an application, or set migrations: 'run'.`,
    );
  }
}

async function installedVersion(manager: EntityManager, tables: Tables): Promise<number> {
  // Read in a transaction, because a host with read replicas sends other queries to the replicas, which may lag.
  const [latest] = await manager.transaction(async (primary) => {
    const found = await primary.query<unknown[]>('SELECT 1 WHERE to_regclass($1) IS NOT NULL', [tables.ledger]);
    if (found.length === 0) return [];
    return primary.query<{ version: number; usable_from: number }[]>(
      `SELECT version, max(usable_from) OVER () AS usable_from FROM ${tables.ledger} ORDER BY version DESC LIMIT 1`,
    );
  });
  if (latest && latest.usable_from > MIGRATIONS.length) {
    throw new Error(
      `The settings tables are at version ${latest.version}, which is newer than this release can use ` +
        `(${MIGRATIONS.length}). Upgrade nestjs-setting-base.`,
    );
  }
  return latest?.version ?? 0;
}

async function createLedger(manager: EntityManager, tables: Tables): Promise<void> {
  if (tables.schema) {
    // CREATE SCHEMA IF NOT EXISTS needs a privilege on the database even when the schema is there.
    const missing = await manager.query<unknown[]>('SELECT 1 WHERE to_regnamespace($1) IS NULL', [tables.schema]);
    if (missing.length > 0) await manager.query(`CREATE SCHEMA ${tables.schema}`);
  }
  await manager.query(`
    CREATE TABLE IF NOT EXISTS ${tables.ledger} (
      version integer PRIMARY KEY,
      name text NOT NULL,
      usable_from integer NOT NULL,
      applied_at timestamptz NOT NULL DEFAULT now()
    )`);
}
