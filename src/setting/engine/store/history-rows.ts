import type { Writer } from '../../model/identity';
import { isOverride, type Level } from '../../model/level';
import type { SettingAction } from '../../model/results';
import { namesVersion } from './name-records';
import { epochMs } from './row-json';
import { type RowStore, rowStores } from './row-stores';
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
  /** The value is stored encrypted, or its row had a secret's name at that time or later. */
  secret: boolean;
  /** Null unless the entry locks or unlocks its row. */
  locked: boolean | null;
  user: Writer | null;
  comment: string | null;
  at: number;
}

interface HistoryQuery {
  domainId: string;
  name: string | undefined;
  /** The page has the entries of this level and of the levels that inherit from it. */
  level: Level;
  /** The names that the caller may not read. */
  hidden: readonly string[];
  secrets: readonly string[];
  after: readonly [revision: number, position: number] | undefined;
  limit: number;
}

/** A page ends early once its values would take more than this many bytes. */
const PAGE_BYTES = 2 * 1024 * 1024;

/** Returns a page of history, newest first. A name selects every row that has ever had it. An entry is also protected by its row's later names. */
export async function historyRows(
  session: Session,
  query: HistoryQuery,
): Promise<{ rows: HistoryRow[]; more: boolean; namesVersion: number }> {
  const { tables } = session;
  const level = isOverride(query.level) ? query.level : undefined;
  const stores = rowStores(tables).filter(({ stored }) => !level || stored(level) !== undefined);
  const entries = stores.flatMap((store) => newestEntryQueries(store, query.name !== undefined, level !== undefined));
  const [revision = 2 ** 31 - 1, position = 0] = query.after ?? [];
  const { json, found, names } = await session.one<{ json: string | null; found: number; names: string | null }>(
    // `asked` gives the two parameters a type where no condition uses them.
    `WITH asked AS (SELECT $2::text, $3::text), entry AS (
       SELECT * FROM (${entries.join(' UNION ALL ')}) AS entries ORDER BY revision DESC, position DESC LIMIT $7 + 1
     ), measured AS (
       SELECT *, row_number() OVER newest AS place,
              sum(coalesce(octet_length(before_value), 0) + coalesce(octet_length(after_value), 0)) OVER newest AS bytes
       FROM entry WINDOW newest AS (ORDER BY revision DESC, position DESC)
     )
     SELECT (SELECT count(*) FROM entry)::integer AS found, ${namesVersion(tables)} AS names, json_agg(json_build_object(
       'revision', revision, 'position', position, 'name', name, 'previousName', previous_name, 'level', level,
       'action', action, 'before', before_value, 'after', after_value, 'user', writer, 'comment', comment,
       'secret', secret,
       'locked', locked, 'at', ${epochMs('at')}) ORDER BY place)::text AS json
     FROM measured JOIN ${tables.revisions} USING (domain_id, revision)
     WHERE place = 1 OR (place <= $7 AND bytes <= ${PAGE_BYTES})`,
    [
      query.domainId,
      query.name ?? null,
      (level && stores[0]?.stored(level)) ?? null,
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

/** Returns the queries for one store's newest entries. Each query can read its entries in order from a single index. */
function newestEntryQueries({ history, column, level, locked }: RowStore, byName: boolean, byLevel: boolean): string[] {
  // OFFSET keeps PostgreSQL from reading all of the domain's renames for a page.
  const renamedLater = (condition: string): string =>
    `EXISTS (SELECT FROM ${history} r WHERE r.domain_id = $1 AND r.row_id = h.row_id AND r.revision > h.revision
             AND r.previous_name IS NOT NULL AND ${condition} OFFSET 0)`;
  // Statistics that lag behind a domain's growth would make PostgreSQL read all of its entries and sort them. It cannot see into the
  // two sub-selects, so it expects an average domain and plans for a quick first row. The outer limit keeps the cost too low for JIT.
  const newest = (condition: string, order = ''): string =>
    `(SELECT * FROM (SELECT domain_id, revision, position, action, ${level} AS level, name, previous_name, before_value, after_value,
             nullif(${locked('after_locked')}, ${locked('before_locked')}) AS locked,
             coalesce(before_sealed, after_sealed) IS NOT NULL OR name = ANY ($8) OR coalesce(previous_name, name) = ANY ($8)
               OR ${renamedLater('(r.after_sealed IS NOT NULL OR r.name = ANY ($8))')} AS secret
      FROM ${history} h
      WHERE domain_id = (SELECT $1) AND ${condition}
        AND name <> ALL ($4) AND coalesce(previous_name, name) <> ALL ($4) AND NOT ${renamedLater('r.name = ANY ($4)')}
      ORDER BY ${order} revision DESC, position DESC LIMIT (SELECT $7 + 1)) AS newest LIMIT $7 + 1)`;
  // The key is matched by a range and not by "=". PostgreSQL could otherwise walk the whole history, expecting to meet a match soon.
  const keyed = (key: string, value: string, condition: string): string =>
    newest(
      `h.${key} >= ${value} AND (h.${key}, revision, position) < (${value}, $5, $6) AND ${condition}`,
      `h.${key} DESC,`,
    );

  const earlier = '(revision, position) < ($5, $6)';
  if (!byName && !byLevel) return [newest(earlier)];
  // `|| ''` and `+ 0` keep PostgreSQL off an index that would lead through all entries of the name, or of the domain.
  const renames = `SELECT row_id FROM ${history} WHERE domain_id = $1 AND previous_name IS NOT NULL AND $2 IN (name || '', previous_name)`;
  const wasRenamed = `row_id = ANY (ARRAY(${renames}))`;
  if (byLevel)
    return [keyed(column, '$3', `${column} <> '' ${byName ? `AND (name || '' = $2 OR ${wasRenamed})` : ''}`)];
  // The second query finds the entries of renamed rows under their other names.
  return [
    keyed('name', '$2', 'true'),
    newest(`EXISTS (${renames}) AND ${wasRenamed} AND name <> $2 AND ${earlier}`, 'revision + 0 DESC,'),
  ];
}
