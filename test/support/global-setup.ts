import { randomBytes } from 'node:crypto';
import { chmodSync, mkdtempSync } from 'node:fs';
import { rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { escapeLiteral } from 'pg';
import type { TestProject } from 'vitest/node';
import { openEmbeddedDatabase } from '../../src/server/embedded/embedded-database';
import { sql } from './sql';
import { createTemplate } from './template';

export interface TestPostgres {
  url: string;
  /** The name of every database and role of this run begins with it. */
  prefix: string;
  /** The name of the database that has the module's tables and nothing else. */
  template: string;
  /** What to add to `CREATE DATABASE` for the quickest copy on this server. */
  strategy: string;
}

declare module 'vitest' {
  interface ProvidedContext {
    postgres: TestPostgres;
  }
}

/** A run creates hundreds of databases. The tests that crash PostgreSQL have one of their own, which does flush. */
const THROWAWAY_SETTINGS = [
  'fsync = off',
  'full_page_writes = off',
  // The kernel copies a database's files, which PostgreSQL cannot ask of Windows.
  ...(process.platform === 'win32' ? [] : ['file_copy_method = clone']),
];

/** One real PostgreSQL for a whole project: the one at TEST_DATABASE_URL, else an embedded one. */
export default async function (project: TestProject) {
  const prefix = `settings_test_${randomBytes(4).toString('hex')}_`;
  const given = process.env.TEST_DATABASE_URL;
  const { url, release } = given ? { url: given, release: () => dropAll(given, prefix) } : await startEmbedded();
  try {
    const template = `${prefix}template`;
    await createTemplate(url, template);
    project.provide('postgres', { url, prefix, template, strategy: await chooseStrategy(url) });
  } catch (error) {
    await release();
    throw error;
  }
  return release;
}

async function startEmbedded() {
  const folder = mkdtempSync(join(tmpdir(), 'settings-test-'));
  chmodSync(folder, 0o755);
  const { url, cluster } = await openEmbeddedDatabase(folder);
  for (const setting of THROWAWAY_SETTINGS) await sql(url, `ALTER SYSTEM SET ${setting}`);
  await sql(url, 'SELECT pg_reload_conf()');
  // A run opens thousands of connections, and the client would hash the password 4,096 times for each. The password is random.
  const password = escapeLiteral(decodeURIComponent(new URL(url).password));
  await sql(url, `SET scram_iterations = 1; ALTER ROLE CURRENT_USER PASSWORD ${password}`);
  const release = async () => {
    await cluster.stop('immediate');
    await rm(folder, { recursive: true, force: true });
  };
  return { url, release };
}

/** Copying files takes half the work of copying through the log, but it asks for two checkpoints, which are cheap only without fsync. */
async function chooseStrategy(url: string) {
  const [{ copiesFiles }] = await sql(
    url,
    `SELECT current_setting('server_version_num')::int >= 150000 AND current_setting('fsync') = 'off' AS "copiesFiles"`,
  );
  return copiesFiles ? 'STRATEGY FILE_COPY' : '';
}

async function dropAll(url: string, prefix: string) {
  const databases = await sql(url, 'SELECT datname FROM pg_database WHERE starts_with(datname, $1)', [prefix]);
  for (const { datname } of databases) await sql(url, `DROP DATABASE ${datname} WITH (FORCE)`);
  const roles = await sql(url, 'SELECT rolname FROM pg_roles WHERE starts_with(rolname, $1)', [prefix]);
  for (const { rolname } of roles) await sql(url, `DROP ROLE ${rolname}`);
}
