import { randomBytes } from 'node:crypto';
import { inject } from 'vitest';
import { refuseInUnitTest } from './outside-unit';
import { sql, withDatabase } from './sql';

const createdByThisFile: string[] = [];

function postgres() {
  refuseInUnitTest('a database');
  return inject('postgres');
}

export const uniqueName = () => postgres().prefix + randomBytes(5).toString('hex');

/** The URL of a new, empty database. A test of a first start, a migration, another schema or a table prefix needs one. */
export async function createDatabase(): Promise<string> {
  return copyDatabase('template0');
}

/** The URL of a new database that has the module's tables, under their usual names. No application has started on it. */
export async function createMigratedDatabase(): Promise<string> {
  return copyDatabase(postgres().template);
}

async function copyDatabase(template: string) {
  const { url, strategy } = postgres();
  const name = uniqueName();
  await sql(url, `CREATE DATABASE ${name} TEMPLATE ${template} ${strategy}`);
  createdByThisFile.push(name);
  return withDatabase(url, name);
}

/** Runs when a file ends. The databases of a whole run would take gigabytes, and autovacuum would visit each of them every minute. */
export async function dropDatabases() {
  for (const name of createdByThisFile.splice(0))
    await sql(postgres().url, `DROP DATABASE IF EXISTS ${name} WITH (FORCE)`);
}
