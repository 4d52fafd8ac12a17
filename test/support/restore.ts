import { sql } from './sql';

/** In the order in which pg_restore brings them back. */
export const TABLES =
  'carried domains history level_history level_values media meta migrations names renames revisions values'.split(' ');

const each = (statement: (table: string) => string) =>
  TABLES.map((name) => statement(`setting_base_${name}`)).join('; ');

// The domains are locked first, as in a write. A load locks the tables in another order, so the two can deadlock.
const LOCK = `LOCK setting_base_domains; ${each((table) => `LOCK ${table}`)}`;
const BACK_UP = `DROP SCHEMA IF EXISTS backup CASCADE; CREATE SCHEMA backup; ${each((table) => `CREATE TABLE backup.${table} AS TABLE ${table}`)}`;

async function despiteDeadlocks(database: string, statements: string): Promise<unknown> {
  // Its short wait makes this the side that gives way, and so spares the instances' statements.
  return sql(database, `SET LOCAL lock_timeout = 50; ${statements}`).catch((error) =>
    ['55P03', '40P01'].includes(error.code) ? despiteDeadlocks(database, statements) : Promise.reject(error),
  );
}

export const backUp = (database: string) => sql(database, BACK_UP);

/**
 * Empties the tables, and gives the steps that fill them from the backup, each in a transaction of its own.
 * @param keys - A whole restore adds the primary keys last. One of the data alone keeps them.
 * @param backUpFirst - Makes the backup in the same transaction, so that it lacks no write.
 */
export async function beginRestore(database: string, keys: 'dropped' | 'kept', backUpFirst = false) {
  const constraints = await sql(
    database,
    `SELECT conrelid::regclass::text AS table, conname, pg_get_constraintdef(oid) AS definition FROM pg_constraint
     WHERE contype = 'p' AND starts_with(conname, 'setting_base_') AND $1`,
    [keys === 'dropped'],
  );
  const drop = constraints.map(({ table, conname }) => `ALTER TABLE ${table} DROP CONSTRAINT ${conname}`);
  await despiteDeadlocks(
    database,
    [LOCK, backUpFirst ? BACK_UP : '', ...drop, each((table) => `TRUNCATE ${table}`)].join('; '),
  );
  return {
    fill: (name: string) =>
      sql(
        database,
        `SET LOCAL session_replication_role = replica; INSERT INTO setting_base_${name} TABLE backup.setting_base_${name}`,
      ),
    async finish() {
      for (const { table, conname, definition } of constraints)
        await sql(database, `ALTER TABLE ${table} ADD CONSTRAINT ${conname} ${definition}`);
    },
  };
}
