import { randomBytes } from 'node:crypto';
import { chmodSync, mkdtempSync } from 'node:fs';
import { rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { TestProject } from 'vitest/node';
import { openEmbeddedDatabase } from '../../src/server/embedded/embedded-database';
import { sql } from './sql';

declare module 'vitest' {
  interface ProvidedContext {
    postgres: { url: string; prefix: string };
  }
}

/** One real PostgreSQL for the whole run: the one at TEST_DATABASE_URL, else an embedded one. */
export default async function (project: TestProject) {
  const prefix = `settings_test_${randomBytes(4).toString('hex')}_`;
  const url = process.env.TEST_DATABASE_URL;
  if (url) {
    project.provide('postgres', { url, prefix });
    return async () => {
      const made = await sql(url, 'SELECT datname FROM pg_database WHERE starts_with(datname, $1)', [prefix]);
      for (const { datname } of made) await sql(url, `DROP DATABASE ${datname} WITH (FORCE)`);
      const roles = await sql(url, 'SELECT rolname FROM pg_roles WHERE starts_with(rolname, $1)', [prefix]);
      for (const { rolname } of roles) await sql(url, `DROP ROLE ${rolname}`);
    };
  }

  const folder = mkdtempSync(join(tmpdir(), 'settings-test-'));
  chmodSync(folder, 0o755);
  const embedded = await openEmbeddedDatabase(folder);
  // A run creates hundreds of databases. The tests that crash PostgreSQL have one of their own, which does flush.
  await sql(embedded.url, 'ALTER SYSTEM SET fsync = off');
  await sql(embedded.url, 'SELECT pg_reload_conf()');
  project.provide('postgres', { url: embedded.url, prefix });
  return async () => {
    await embedded.cluster.stop('immediate');
    await rm(folder, { recursive: true, force: true });
  };
}
