import { inAllStores } from './row-stores';
import type { Session } from './session';
import type { RowKey, SettingRow } from './setting-row';

export interface PastRow extends Pick<
  SettingRow,
  'id' | 'level' | 'name' | 'category' | 'description' | 'value' | 'sealed' | 'locked'
> {
  /** False for a row that was created later. */
  existed: boolean;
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
          'locked', ${locked('before_locked')}) AS past
        FROM ${history} WHERE ${span} ORDER BY row_id, revision)`,
  );
  const { json } = await session.one<{ json: string | null }>(
    `SELECT CASE WHEN (SELECT count(*) FROM ${revisions} WHERE ${span}) = $3 - $2 THEN (
       SELECT coalesce(json_agg(past ORDER BY name, level), '[]') FROM (${first}) AS first
     ) END::text AS json`,
    [domainId, from, to],
  );
  return json === null ? undefined : (JSON.parse(json) as PastRow[]);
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
