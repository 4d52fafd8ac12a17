import { GLOBAL_ID, type Level } from '../core/level';
import { type GlobalJson, globalRows, parseGlobal } from './load-global';
import { namesVersion } from './name-records';
import { parseRows, type RowJson, rowJson } from './row-json';
import { inAllStores, type RowStore } from './row-stores';
import { SERVER_ROLE, type ServerRole } from './server-role';
import type { Session } from './session';
import type { Head, RowKey, SettingRow } from './setting-row';
import type { Tables } from './tables';

export interface DomainLoad {
  head: Head;
  /** The keys written since the given head. Absent when history does not lead on from it, and `rows` is everything. */
  touched?: RowKey[];
  rows: SettingRow[];
  /** The global level at the same moment. It has no rows if its stamp is among those that the reader knows. */
  global: { head: Head; rows: SettingRow[] };
  namesVersion: number;
}

/**
 * Reads what changed since a head, or else the whole domain. The answer comes from one statement, so it never has half a write.
 * @param knownGlobals - The stamps of the global states that the reader has. With any other, it asks again for the global rows too.
 */
export async function loadDomain(
  session: Session,
  domainId: string,
  since: Head | undefined,
  knownGlobals: readonly (string | null)[],
): Promise<DomainLoad> {
  const load = async (withGlobal: boolean): Promise<DomainLoad> =>
    (since?.stamp && (await loadChanges(session, domainId, since, withGlobal))) ||
    loadAll(session, domainId, withGlobal);
  const first = await load(false);
  return knownGlobals.includes(first.global.head.stamp) ? first : load(true);
}

/** Gives nothing if the domain's history does not lead on from that head. */
async function loadChanges(
  session: Session,
  domainId: string,
  since: Head,
  withGlobal: boolean,
): Promise<DomainLoad | undefined> {
  const { domains, revisions } = session.tables;
  const touched = inAllStores(
    session.tables,
    (store) =>
      `SELECT json_build_array(${store.level}, name, (
         SELECT ${rowJson(store)} FROM ${store.values} WHERE domain_id = $1 AND ${store.column} = t.${store.column} AND name = t.name)) AS item
       FROM (SELECT DISTINCT ${store.column}, unnest(ARRAY[name, previous_name]) AS name
             FROM ${store.history} WHERE domain_id = $1 AND revision > $2) t
       WHERE name IS NOT NULL`,
  );
  const answer = await ask<[level: Level, name: string, row: RowJson | null]>(
    session,
    `SELECT revision, stamp FROM ${domains} WHERE id = $1
     AND $3 IN (stamp, (SELECT stamp FROM ${revisions} WHERE domain_id = $1 AND revision = $2))`,
    `SELECT json_agg(item) FROM (${touched}) AS touched`,
    [domainId, since.revision, since.stamp],
    withGlobal,
  );
  return (
    answer && {
      head: answer.head,
      global: answer.global,
      namesVersion: answer.namesVersion,
      touched: answer.items.map(([level, name]) => ({ level, name })),
      rows: parseRows(answer.items.map(([, , row]) => row).filter((row) => row !== null)),
    }
  );
}

async function loadAll(session: Session, domainId: string, withGlobal: boolean): Promise<DomainLoad> {
  const { domains } = session.tables;
  const { items, ...rest } = (await ask<RowJson>(
    session,
    `SELECT coalesce(revision, 0) AS revision, stamp FROM (SELECT) AS one LEFT JOIN ${domains} ON id = $1`,
    rowsWhere(session.tables, () => 'domain_id = $1'),
    [domainId],
    withGlobal,
  )) as Answer<RowJson>;
  return { ...rest, rows: parseRows(items) };
}

/** A query for one JSON list of rows. */
export function rowsWhere(tables: Tables, condition: (store: RowStore) => string): string {
  const rows = inAllStores(
    tables,
    (store) => `SELECT ${rowJson(store)} AS item FROM ${store.values} WHERE ${condition(store)}`,
  );
  return `SELECT json_agg(item) FROM (${rows}) AS found`;
}

/** Of each domain, for `loadSmallDomains`. */
const SMALL = { rows: 1000, bytes: 256 * 1024 };

/** Reads several domains whole in one statement. It leaves out the large ones, so that the answer stays small. */
export async function loadSmallDomains(
  session: Session,
  domainIds: readonly string[],
): Promise<Map<string, Pick<DomainLoad, 'head' | 'rows'>>> {
  const { tables } = session;
  const sizes = inAllStores(
    tables,
    ({ values }) =>
      `SELECT coalesce(octet_length(value), octet_length(sealed), 0) + coalesce(octet_length(description), 0) AS bytes
       FROM ${values} WHERE domain_id = d.id`,
  );
  const found = await session.query<{ json: string }>(
    `SELECT json_build_array(id, revision, stamp, (${rowsWhere(tables, () => 'domain_id = d.id')}))::text AS json
     FROM ${tables.domains} d WHERE id = ANY ($1) AND (
       SELECT count(*) <= ${SMALL.rows} AND coalesce(sum(bytes), 0) <= ${SMALL.bytes} FROM (${sizes} LIMIT ${SMALL.rows + 1}) AS first)`,
    [domainIds],
  );
  return new Map(
    found.map(({ json }) => {
      const [id, revision, stamp, rows] = JSON.parse(json) as [string, number, string | null, RowJson[] | null];
      return [id, { head: { revision, stamp }, rows: parseRows(rows) }];
    }),
  );
}

interface Answer<Item> extends Pick<DomainLoad, 'head' | 'global' | 'namesVersion'> {
  items: Item[];
}

/**
 * @param base - A query for the domain's head. If it gives no row, there is no answer.
 * @param list - A query for one JSON list.
 */
async function ask<Item>(
  session: Session,
  base: string,
  list: string,
  parameters: unknown[],
  withGlobal: boolean,
): Promise<Answer<Item> | undefined> {
  const { tables } = session;
  const global = `SELECT json_build_array(revision, stamp, (${withGlobal ? globalRows(tables) : 'NULL'})) FROM ${tables.domains} WHERE id = '${GLOBAL_ID}'`;
  const [row] = await session.query<{ json: string; role: ServerRole; names: string | null }>(
    `WITH base AS (${base})
     SELECT json_build_array(revision, stamp, (${list}), (${global}))::text AS json, ${SERVER_ROLE} AS role, ${namesVersion(tables)} AS names
     FROM base`,
    parameters,
  );
  if (!row) return undefined;
  session.reportRole(row.role);
  const [revision, stamp, items, above] = JSON.parse(row.json) as [
    number,
    string | null,
    Item[] | null,
    GlobalJson | null,
  ];
  return { head: { revision, stamp }, items: items ?? [], global: parseGlobal(above), namesVersion: Number(row.names) };
}
