import { DataSource } from 'typeorm';
import { readDatabaseOwner } from '../setting/engine/store/claim-database';
import { pendingMigrations } from '../setting/engine/store/migrate';
import { Session } from '../setting/engine/store/session';
import { resolveTables } from '../setting/engine/store/tables';

/** Works on the database without starting an application, and so without recording an owner of the database. */
export async function withBareSession<T>(
  url: string,
  work: (session: Session, dataSource: DataSource) => Promise<T>,
): Promise<T> {
  const dataSource = await new DataSource({ type: 'postgres', url, installExtensions: false }).initialize();
  try {
    return await work(new Session(dataSource.createQueryRunner(), await resolveTables(dataSource)), dataSource);
  } finally {
    await dataSource.destroy();
  }
}

export async function isHostDatabase(url: string): Promise<boolean> {
  return (await withBareSession(url, readDatabaseOwner)) === 'host';
}

/** Call this before the standalone application starts, as its start would already migrate the database and add the example table. */
export async function refuseHostDatabase(url: string): Promise<void> {
  if (!(await isHostDatabase(url))) return;
  throw new Error(
    'This database was set up by an application with its own settings rules, and the standalone rules would be ' +
      "the wrong ones. Add --module FILE to load that application's root module.",
  );
}

export async function requireTables(url: string): Promise<void> {
  const { fromVersion } = await withBareSession(url, ({ tables }, dataSource) => pendingMigrations(dataSource, tables));
  if (fromVersion > 0) return;
  throw new Error(
    "This database has no settings tables under their usual names. For an application's settings, add --module FILE, " +
      'which also knows their schema and prefix.',
  );
}
