import type { Session } from './session';

type DatabaseOwner = 'host' | 'standalone';

/** Who set the database up, if anyone has. */
export async function readDatabaseOwner(session: Session): Promise<DatabaseOwner | undefined> {
  const { meta } = session.tables;
  if ((await session.query('SELECT 1 WHERE to_regclass($1) IS NULL', [meta])).length > 0) return undefined;
  return (await session.query<{ value: DatabaseOwner }>(`SELECT value FROM ${meta} WHERE key = 'owner'`))[0]?.value;
}

/** Records who set the database up, unless an owner is recorded already. */
export async function claimDatabase(session: Session, claimant: DatabaseOwner): Promise<void> {
  // Read before writing, so that an instance can start while the database is read-only.
  if (await readDatabaseOwner(session)) return;
  await session.query(`INSERT INTO ${session.tables.meta} (key, value) VALUES ('owner', $1) ON CONFLICT DO NOTHING`, [
    claimant,
  ]);
}
