import { GLOBAL_ID, type Level } from '../../model/level';
import { type TableFacts, tableFacts } from './completeness';
import { namesVersion } from './name-records';
import { itemBytes, type ListQuery } from './pieces';
import { parseRows, ROW_FIELDS, ROW_ITEM, rowColumns, type RowJson, rowJson } from './row-json';
import { inAllStores, type RowStore, rowStores } from './row-stores';
import { SERVER_ROLE, type ServerRole } from './server-role';
import type { Session } from './session';
import type { Head, RowKey, SettingRow } from './setting-row';
import { isRewritten } from './stamp';
import type { Tables } from './tables';

// The SQL that the loads of a domain share, whether they come at once or in pieces.

/** The parts that a load asks for only after a first try has shown that it needs them. */
export interface Extras {
  /** The rows of the global level. */
  global: boolean;
  /** The facts about the history. */
  history: boolean;
}

/** What a load or a poll learns beside the rows that it asks for. All of it comes from one statement, and so from one moment. */
export interface Surroundings {
  /** The global level. `rows` is empty unless `Extras.global` asked for them. */
  global: { head: Head; rows: SettingRow[] };
  namesVersion: number;
  facts: TableFacts | null;
}

export type HeadJson = [revision: number, stamp: string | null];

type GlobalJson = [...HeadJson, rows: RowJson[] | null];

export type SurroundingsJson = [ServerRole, names: string | number | null, GlobalJson | null, TableFacts | null];

/** A key that has been written, with its row unless that is gone. */
export type TouchedJson = [level: Level, name: string, row: RowJson | null];

export function surroundingsJson(tables: Tables, extras: Extras): string {
  const store = extras.global && rowStores(tables)[1];
  const rows = store
    ? `SELECT json_agg(${rowJson(store)}) FROM ${store.values} WHERE domain_id = '${GLOBAL_ID}'`
    : 'NULL';
  const global = `SELECT json_build_array(revision, stamp, (${rows})) FROM ${tables.domains} WHERE id = '${GLOBAL_ID}'`;
  return `json_build_array(${SERVER_ROLE}, ${namesVersion(tables)}, (${global}), ${tableFacts(tables, extras.history)})`;
}

/** Also reports the server's role to the session, which throws if the work must not use that server. */
export function parseSurroundings(session: Session, [role, names, global, facts]: SurroundingsJson): Surroundings {
  session.reportRole(role);
  const [revision, stamp, rows] = global ?? [0, null, null];
  return { global: { head: { revision, stamp }, rows: parseRows(rows) }, namesVersion: Number(names), facts };
}

/** A `HeadJson` of the domain with this id, or null if it has never been written. */
export function headJson({ domains }: Tables, id: string): string {
  return `(SELECT json_build_array(revision, stamp) FROM ${domains} WHERE id = ${id})`;
}

export function parseHead(json: HeadJson | null): Head {
  return { revision: json?.[0] ?? 0, stamp: json?.[1] ?? null };
}

/** The head of the domain `$1`, or null unless its history leads there from the revision `$2` with the stamp `$3`. */
export function headSince({ domains, revisions }: Tables): string {
  return `(SELECT json_build_array(revision, stamp) FROM ${domains} WHERE id = $1
           AND $3 IN (stamp, (SELECT stamp FROM ${revisions} WHERE domain_id = $1 AND revision = $2))
           AND (SELECT bool_or(${isRewritten('stamp')}) FROM ${revisions} WHERE domain_id = $1 AND revision > $2) IS NOT TRUE)`;
}

/** The rows of the domain `$1` that meet a condition. */
export function storedRows(tables: Tables, condition: (store: RowStore) => string = () => 'true'): ListQuery {
  const source = inAllStores(
    tables,
    (store) => `SELECT ${rowColumns(store)} FROM ${store.values} WHERE domain_id = $1 AND ${condition(store)}`,
  );
  return { source, item: ROW_ITEM };
}

/** A `TouchedJson` for each key of the domain `$1` that has been written since the revision `$2`. */
export function touchedRows(tables: Tables): ListQuery {
  const source = inAllStores(
    tables,
    (store) =>
      `SELECT key_level, key_name, ${ROW_FIELDS}, coalesce(bytes, ${itemBytes('key_level', 'key_name')}) AS bytes
       FROM (SELECT DISTINCT ${store.column} AS stored, ${store.level} AS key_level, unnest(ARRAY[name, previous_name]) AS key_name
             FROM ${store.history} WHERE domain_id = $1 AND revision > $2) t
       LEFT JOIN LATERAL (
         SELECT ${rowColumns(store)} FROM ${store.values}
         WHERE domain_id = $1 AND ${store.column} = t.stored AND name = t.key_name LIMIT 1) AS found ON true
       WHERE key_name IS NOT NULL`,
  );
  return { source, item: `json_build_array(key_level, key_name, CASE WHEN id IS NOT NULL THEN ${ROW_ITEM} END)` };
}

export function parseTouched(items: readonly TouchedJson[]): { touched: RowKey[]; rows: SettingRow[] } {
  return {
    touched: items.map(([level, name]) => ({ level, name })),
    rows: parseRows(items.map(([, , row]) => row).filter((row) => row !== null)),
  };
}
