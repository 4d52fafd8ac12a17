import type { Writer } from '../core/identity';
import { isOverride, type Level } from '../core/level';
import type { SettingAction } from '../core/results';
import { namesVersion } from './name-records';
import { epochMs } from './row-json';
import { inAllStores } from './row-stores';
import type { Session } from './session';

export interface HistoryRow {
  revision: number;
  position: number;
  name: string;
  previousName: string | null;
  level: Level;
  action: SettingAction;
  before: string | null;
  after: string | null;
  /** It is stored encrypted, or its row has a secret's name, then or later. */
  secret: boolean;
  /** Null unless the entry locks or unlocks its row. */
  locked: boolean | null;
  user: Writer | null;
  comment: string | null;
  at: number;
}

export interface HistoryQuery {
  domainId: string;
  name: string | undefined;
  /** With the levels that inherit from it. */
  level: Level;
  /** The names that the caller may not read. */
  hidden: readonly string[];
  secrets: readonly string[];
  after: readonly [revision: number, position: number] | undefined;
  limit: number;
}

/** A page of large values ends early. */
const PAGE_BYTES = 8 * 1024 * 1024;

/** Newest first. A name stands for every row that has ever had it, and an entry is protected by each name that its row got later. */
export async function historyRows(
  session: Session,
  query: HistoryQuery,
): Promise<{ rows: HistoryRow[]; more: boolean; namesVersion: number }> {
  const { tables } = session;
  const entries = inAllStores(
    tables,
    ({ history, level, locked }) =>
      `SELECT domain_id, revision, position, row_id, action, ${level} AS level, name, previous_name, before_value, after_value,
              coalesce(before_sealed, after_sealed) IS NOT NULL AS sealed,
              nullif(${locked('after_locked')}, ${locked('before_locked')}) AS locked
       FROM ${history}`,
  );
  const named = inAllStores(
    tables,
    ({ values, history }) =>
      `SELECT id FROM ${values} WHERE domain_id = $1 AND name = $2
       UNION ALL SELECT row_id FROM ${history} WHERE domain_id = $1 AND name = $2 AND action = 'DELETE'
       UNION ALL SELECT row_id FROM ${history} WHERE domain_id = $1 AND previous_name = $2`,
  );
  const renamed = inAllStores(
    tables,
    ({ history }) =>
      `SELECT row_id, revision, name, after_sealed IS NOT NULL OR name = ANY ($8) AS secret
       FROM ${history} WHERE domain_id = $1 AND previous_name IS NOT NULL`,
  );
  const renamedLater = (entry: string, condition: string): string =>
    `EXISTS (SELECT FROM renamed r WHERE r.row_id = ${entry}.row_id AND r.revision > ${entry}.revision AND ${condition})`;
  const [revision = 2 ** 31 - 1, position = 0] = query.after ?? [];
  const { json, found, names } = await session.one<{ json: string | null; found: number; names: string | null }>(
    `WITH renamed AS MATERIALIZED (
       SELECT * FROM (${renamed}) AS renames WHERE secret OR name = ANY ($4)
     ), entry AS (
       SELECT * FROM (${entries}) AS entries
       WHERE domain_id = $1 AND (revision, position) < ($5, $6) AND ($3::text IS NULL OR level = $3)
         AND name <> ALL ($4) AND coalesce(previous_name, name) <> ALL ($4) AND NOT ${renamedLater('entries', 'r.name = ANY ($4)')}
         AND ($2::text IS NULL OR row_id = ANY (ARRAY(${named})))
       ORDER BY revision DESC, position DESC LIMIT $7 + 1
     ), measured AS (
       SELECT *, row_number() OVER newest AS place,
              sum(coalesce(octet_length(before_value), 0) + coalesce(octet_length(after_value), 0)) OVER newest AS bytes
       FROM entry WINDOW newest AS (ORDER BY revision DESC, position DESC)
     )
     SELECT (SELECT count(*) FROM entry)::integer AS found, ${namesVersion(tables)} AS names, json_agg(json_build_object(
       'revision', revision, 'position', position, 'name', name, 'previousName', previous_name, 'level', level,
       'action', action, 'before', before_value, 'after', after_value, 'user', writer, 'comment', comment,
       'secret', sealed OR name = ANY ($8) OR coalesce(previous_name, name) = ANY ($8) OR ${renamedLater('measured', 'r.secret')},
       'locked', locked, 'at', ${epochMs('at')}) ORDER BY place)::text AS json
     FROM measured JOIN ${tables.revisions} USING (domain_id, revision)
     WHERE place = 1 OR (place <= $7 AND bytes <= ${PAGE_BYTES})`,
    [
      query.domainId,
      query.name ?? null,
      isOverride(query.level) ? query.level : null,
      query.hidden,
      revision,
      position,
      query.limit,
      query.secrets,
    ],
  );
  const rows = JSON.parse(json ?? '[]') as HistoryRow[];
  return { rows, more: found > rows.length, namesVersion: Number(names) };
}
