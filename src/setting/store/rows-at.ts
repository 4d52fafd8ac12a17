import { CARRIED_OVER } from './carried';
import { epochMs } from './row-json';
import { inAllStores } from './row-stores';
import type { Session } from './session';
import type { RowKey, SettingRow } from './setting-row';

export interface PastRow extends Pick<
  SettingRow,
  'id' | 'level' | 'name' | 'category' | 'description' | 'value' | 'sealed' | 'locked'
> {
  /** False for a row that was created later. */
  existed: boolean;
  /** The first revision that has changed it since. */
  changedIn: number;
  /** The names that it has been given since. */
  laterNames: string[] | null;
}

/** What is known of the revision that a revert goes back to. */
export interface PastRevision {
  /** When it was made. Null for revision 0, and for one that has been pruned. */
  at: number | null;
  /** No revision before it has been pruned. */
  hasWholeHistory: boolean;
  /** The later revisions that have carried renamed settings over. */
  carryOvers: number[];
}

/** Each row that changed after `from` and up to `to`, as it was at `from`. Nothing if history no longer reaches there. */
export async function rowsAt(
  session: Session,
  domainId: string,
  from: number,
  to: number,
): Promise<PastRow[] | undefined> {
  const { revisions } = session.tables;
  const span = 'domain_id = $1 AND revision > $2 AND revision <= $3';
  const first = inAllStores(
    session.tables,
    ({ history, level, locked }) =>
      `(SELECT DISTINCT ON (row_id) name, ${level} AS level, json_build_object(
          'id', row_id, 'level', ${level}, 'name', coalesce(previous_name, name), 'existed', action <> 'CREATE',
          'category', before_category, 'description', before_description, 'value', before_value, 'sealed', before_sealed,
          'locked', ${locked('before_locked')}, 'changedIn', revision, 'laterNames', later_names) AS past
        FROM ${history} LEFT JOIN (
          SELECT row_id, array_agg(DISTINCT name) AS later_names FROM ${history}
          WHERE ${span} AND previous_name IS NOT NULL GROUP BY row_id
        ) AS renamed USING (row_id)
        WHERE ${span} ORDER BY row_id, revision)`,
  );
  const { json } = await session.one<{ json: string | null }>(
    `SELECT CASE WHEN (SELECT count(*) FROM ${revisions} WHERE ${span}) = $3 - $2 THEN (
       SELECT coalesce(json_agg(past ORDER BY name, level), '[]') FROM (${first}) AS first
     ) END::text AS json`,
    [domainId, from, to],
  );
  return json === null ? undefined : (JSON.parse(json) as PastRow[]);
}

export async function pastRevision(session: Session, domainId: string, revision: number): Promise<PastRevision> {
  const { revisions, domains } = session.tables;
  const { json } = await session.one<{ json: string }>(
    `SELECT json_build_object(
       'at', (SELECT ${epochMs('at')} FROM ${revisions} WHERE domain_id = $1 AND revision = $2),
       'hasWholeHistory', EXISTS (
         SELECT FROM ${revisions} WHERE domain_id = $1 AND revision = (SELECT removed_at + 1 FROM ${domains} WHERE id = $1)),
       'carryOvers', ARRAY(
         SELECT revision FROM ${revisions} WHERE domain_id = $1 AND revision > $2 AND writer IS NULL AND starts_with(comment, $3))
     )::text AS json`,
    [domainId, revision, CARRIED_OVER],
  );
  return JSON.parse(json) as PastRevision;
}

/** The places in which a row of one of these names was removed, up to a revision and as far back as the history reaches. */
export function resetsUpTo(
  session: Session,
  domainId: string,
  names: readonly string[],
  revision: number,
): Promise<RowKey[]> {
  const resets = inAllStores(
    session.tables,
    ({ history, level }) =>
      `SELECT DISTINCT ${level} AS level, name FROM ${history}
       WHERE domain_id = $1 AND name = ANY ($2) AND action = 'DELETE' AND revision <= $3`,
  );
  return session.query<RowKey>(resets, [domainId, names, revision]);
}
