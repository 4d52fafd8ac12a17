// Erasing a user removes the name, e-mail and description that stand beside their id in values and revisions, and their overrides.
import { USER } from '../../model/level';
import { inAllStores } from './row-stores';
import type { Session } from './session';

const BARE = `jsonb_build_object('id', $1::text)`;
const hasDetails = (column: string): string => `(${column} ->> 'id' = $1 AND ${column} <> ${BARE})`;
const withoutDetails = (column: string): string =>
  `${column} = CASE WHEN ${hasDetails(column)} THEN ${BARE} ELSE ${column} END`;

const IN_VALUES = `(${hasDetails('creator')} OR ${hasDetails('updater')})`;
const OWN_LEVEL = `('${USER}:' || $1)`;

/** Returns the domains that hold details or overrides of this user. It scans whole tables, as an index would slow every write. */
export async function domainsNamingUser(session: Session, userId: string): Promise<string[]> {
  const { tables } = session;
  const rows = await session.query<{ id: string }>(
    `${inAllStores(tables, ({ values }) => `SELECT domain_id AS id FROM ${values} WHERE ${IN_VALUES}`)}
     UNION SELECT domain_id FROM ${tables.levelValues} WHERE level = ${OWN_LEVEL}
     UNION SELECT domain_id FROM ${tables.levelHistory} WHERE level = ${OWN_LEVEL}
     UNION SELECT domain_id FROM ${tables.revisions} WHERE ${hasDetails('writer')} ORDER BY id`,
    [userId],
  );
  return rows.map(({ id }) => id);
}

/**
 * Erases the user from one locked domain, and returns the number of rows changed. Nothing needs validating, as a user with no overrides has
 * the domain's values. It also clears `kept` on all of the domain's files, so that the sweep looks at them again: a user's override may hold a file
 * that was uploaded for another level.
 */
export async function eraseUser(session: Session, domainId: string, userId: string): Promise<number> {
  const { values, levelValues, levelHistory, revisions, media, carried } = session.tables;
  const edit = `SET ${withoutDetails('creator')}, ${withoutDetails('updater')} WHERE domain_id = $2 AND ${IN_VALUES}`;
  const own = `WHERE domain_id = $2 AND level = ${OWN_LEVEL}`;
  const counted = [
    `UPDATE ${values} ${edit}`,
    `UPDATE ${levelValues} ${edit} AND level <> ${OWN_LEVEL}`,
    `UPDATE ${revisions} SET writer = ${BARE} WHERE domain_id = $2 AND ${hasDetails('writer')}`,
    `DELETE FROM ${levelValues} ${own}`,
    `DELETE FROM ${levelHistory} ${own}`,
  ];
  const { count } = await session.one<{ count: number }>(
    `WITH ${counted.map((sql, n) => `step${n} AS (${sql} RETURNING 1)`).join(', ')},
       files AS (UPDATE ${media} SET kept = false WHERE domain_id = $2 AND kept),
       renames AS (
         UPDATE ${carried} SET level_versions = level_versions - ${OWN_LEVEL}, level_resets = level_resets - ${OWN_LEVEL} WHERE domain_id = $2)
     SELECT (${counted.map((_, n) => `(SELECT count(*) FROM step${n})`).join(' + ')})::integer AS count`,
    [userId, domainId],
  );
  return count;
}
