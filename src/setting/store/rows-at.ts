import { fromStoredLevel } from '../core/level';
import type { Session } from './session';
import type { RowKey, SettingRow } from './setting-row';

export interface PastRow extends Pick<
  SettingRow,
  'id' | 'level' | 'name' | 'category' | 'description' | 'value' | 'sealed'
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
  const { history, revisions } = session.tables;
  const span = 'domain_id = $1 AND revision > $2 AND revision <= $3';
  const { json } = await session.one<{ json: string | null }>(
    `SELECT CASE WHEN (SELECT count(*) FROM ${revisions} WHERE ${span}) = $3 - $2 THEN (
       SELECT coalesce(json_agg(json_build_object(
         'id', row_id, 'level', partner_id, 'name', coalesce(previous_name, name), 'existed', action <> 'CREATE',
         'category', before_category, 'description', before_description, 'value', before_value, 'sealed', before_sealed
       ) ORDER BY name, partner_id), '[]')
       FROM (SELECT DISTINCT ON (row_id) * FROM ${history} WHERE ${span} ORDER BY row_id, revision) AS first
     ) END::text AS json`,
    [domainId, from, to],
  );
  if (json === null) return undefined;
  return (JSON.parse(json) as PastRow[]).map((row) => ({ ...row, level: fromStoredLevel(row.level) }));
}

/** The places in which a row of one of these names was removed, up to a revision and as far back as the history reaches. */
export async function resetsUpTo(
  session: Session,
  domainId: string,
  names: readonly string[],
  revision: number,
): Promise<RowKey[]> {
  const rows = await session.query<{ level: string; name: string }>(
    `SELECT DISTINCT partner_id AS level, name FROM ${session.tables.history}
     WHERE domain_id = $1 AND name = ANY ($2) AND action = 'DELETE' AND revision <= $3`,
    [domainId, names, revision],
  );
  return rows.map(({ level, name }) => ({ level: fromStoredLevel(level), name }));
}
