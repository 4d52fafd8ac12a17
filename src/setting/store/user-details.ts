// A writer's name, e-mail and description stand beside their id in the values and in the revisions.
import type { Session } from './session';

const BARE = `jsonb_build_object('id', $1::text)`;
const hasDetails = (column: string): string => `(${column} ->> 'id' = $1 AND ${column} <> ${BARE})`;
const withoutDetails = (column: string): string =>
  `${column} = CASE WHEN ${hasDetails(column)} THEN ${BARE} ELSE ${column} END`;

const IN_VALUES = `(${hasDetails('creator')} OR ${hasDetails('updater')})`;

/** It reads both tables whole, as an index would cost every write. */
export async function domainsNamingUser(session: Session, userId: string): Promise<string[]> {
  const { values, revisions } = session.tables;
  const rows = await session.query<{ id: string }>(
    `SELECT domain_id AS id FROM ${values} WHERE ${IN_VALUES}
     UNION SELECT domain_id FROM ${revisions} WHERE ${hasDetails('writer')} ORDER BY id`,
    [userId],
  );
  return rows.map(({ id }) => id);
}

/** Gives the number of rows changed. The domain must be locked. */
export async function eraseUser(session: Session, domainId: string, userId: string): Promise<number> {
  const { values, revisions } = session.tables;
  const { count } = await session.one<{ count: number }>(
    `WITH present AS (
       UPDATE ${values} SET ${withoutDetails('creator')}, ${withoutDetails('updater')} WHERE domain_id = $2 AND ${IN_VALUES} RETURNING 1
     ), past AS (
       UPDATE ${revisions} SET writer = ${BARE} WHERE domain_id = $2 AND ${hasDetails('writer')} RETURNING 1
     )
     SELECT ((SELECT count(*) FROM present) + (SELECT count(*) FROM past))::integer AS count`,
    [userId, domainId],
  );
  return count;
}
