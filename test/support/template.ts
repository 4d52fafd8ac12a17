import 'reflect-metadata';
import { Logger } from '@nestjs/common';
import { DataSource } from 'typeorm';
import { migrate } from '../../src/setting/engine/store/migrate';
import { resolveTables } from '../../src/setting/engine/store/tables';
import { sql, withDatabase } from './sql';

/** Creates a database and runs the module's migrations in it. No application starts there, so it has no owner and no recorded names. */
export async function createTemplate(url: string, name: string) {
  await sql(url, `CREATE DATABASE ${name} TEMPLATE template0`);
  Logger.overrideLogger(['warn', 'error']);
  const dataSource = await new DataSource({ type: 'postgres', url: withDatabase(url, name) }).initialize();
  try {
    await migrate(dataSource, await resolveTables(dataSource));
  } finally {
    await dataSource.destroy();
  }
  // PostgreSQL copies no database that has a connection, and a pooler keeps its own after the client has left.
  await sql(url, `ALTER DATABASE ${name} ALLOW_CONNECTIONS false`);
  await sql(
    url,
    'SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE datname = $1 AND usename = current_user',
    [name],
  );
}
