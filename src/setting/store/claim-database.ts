import type { Session } from './session';

export type DatabaseOwner = 'host' | 'standalone';

/** Records who set the database up, unless someone already has, and gives the one on record. */
export async function claimDatabase(session: Session, claimant: DatabaseOwner): Promise<DatabaseOwner> {
  const { meta } = session.tables;
  const read = async (): Promise<DatabaseOwner | undefined> =>
    (await session.query<{ value: DatabaseOwner }>(`SELECT value FROM ${meta} WHERE key = 'owner'`))[0]?.value;

  const owner = await read();
  if (owner) return owner;
  await session.query(`INSERT INTO ${meta} (key, value) VALUES ('owner', $1) ON CONFLICT DO NOTHING`, [claimant]);
  return (await read()) ?? claimant;
}
