import { GLOBAL_ID } from '../../model/level';
import { requireComplete, type TableFacts, tableFacts } from './completeness';
import { namesVersion } from './name-records';
import { parseRows, type RowJson, rowJson } from './row-json';
import { storesOf } from './row-stores';
import { SERVER_ROLE, type ServerRole } from './server-role';
import type { Session } from './session';
import type { Head, SettingRow } from './setting-row';
import type { Tables } from './tables';

export type GlobalJson = [revision: number, stamp: string | null, rows: RowJson[] | null];

export interface GlobalLoad {
  head: Head;
  rows: SettingRow[];
  namesVersion: number;
  facts: TableFacts | null;
  /** The domains that have been locked since the given head, with their stamps. Absent when history does not lead on from it. */
  written?: [domainId: string, stamp: string | null][];
}

/** A query for one JSON list of the global level's rows. */
export function globalRows(tables: Tables): string {
  const [, store] = storesOf(tables);
  return store
    ? `SELECT json_agg(${rowJson(store)}) FROM ${store.values} WHERE domain_id = '${GLOBAL_ID}'`
    : 'NULL::json';
}

export function parseGlobal(json: GlobalJson | null): Pick<GlobalLoad, 'head' | 'rows'> {
  const [revision, stamp, rows] = json ?? [0, null, null];
  return { head: { revision, stamp }, rows: parseRows(rows) };
}

/** One statement, so the domains that it does not list stood unchanged beside these global values. */
export async function loadGlobal(session: Session, since: Head | undefined): Promise<GlobalLoad> {
  const { tables } = session;
  const { domains, revisions } = tables;
  const written = `CASE
    WHEN g.stamp IS NOT DISTINCT FROM $2::uuid AND g.revision = $1 THEN '[]'
    WHEN $1 = 0 OR $2 = (SELECT stamp FROM ${revisions} WHERE domain_id = g.id AND revision = $1) THEN
      (SELECT coalesce(json_agg(json_build_array(id, stamp)), '[]') FROM ${domains} WHERE global_revision >= $1) END`;
  const row = await session.one<{ json: string | null; role: ServerRole; names: string | null; facts: string | null }>(
    `SELECT ${SERVER_ROLE} AS role, ${namesVersion(tables)} AS names, ${tableFacts(tables, false)}::text AS facts, (
       SELECT json_build_array(json_build_array(revision, stamp, (${globalRows(tables)})), ${written})::text
       FROM ${domains} g WHERE id = '${GLOBAL_ID}') AS json`,
    [since?.revision, since?.stamp],
  );
  session.reportRole(row.role);
  const [global, list] = JSON.parse(row.json ?? '[null, null]') as [GlobalJson | null, GlobalLoad['written'] | null];
  const { head, rows } = parseGlobal(global);
  const facts = JSON.parse(row.facts ?? 'null') as TableFacts | null;
  requireComplete(tables, facts, [head.stamp]);
  return { head, rows, written: list ?? undefined, namesVersion: Number(row.names), facts };
}
