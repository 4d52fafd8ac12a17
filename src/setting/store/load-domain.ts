import { GLOBAL_ID, type Level } from '../core/level';
import {
  doubtfulStores,
  hasNoDomains,
  lacksHistory,
  requireComplete,
  type TableFacts,
  tableFacts,
} from './completeness';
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
  facts: TableFacts | null;
}

/**
 * Reads what changed since a head, or else the whole domain. The answer comes from one statement, so it never has half a write.
 * @param knownGlobals - The stamps of the global states that the reader has. With any other, it asks again for the global rows too.
 * @throws IncompleteTablesError during a restore
 */
export async function loadDomain(
  session: Session,
  domainId: string,
  since: Head | undefined,
  knownGlobals: readonly (string | null)[],
): Promise<DomainLoad> {
  const load = async (extras: Extras): Promise<DomainLoad> =>
    (since?.stamp && (await loadChanges(session, domainId, since, { ...extras, history: true }))) ||
    loadAll(session, domainId, extras);
  const stampsOf = ({ head, global }: DomainLoad): (string | null)[] => [head.stamp, global.head.stamp];
  const first = await load({ global: false, history: false });
  const extras = {
    global: !knownGlobals.includes(first.global.head.stamp),
    history: !first.touched && (hasNoDomains(first.facts) || doubtfulStores(first.facts, stampsOf(first)).length > 0),
  };
  const loaded = extras.global || extras.history ? await load(extras) : first;
  requireComplete(session.tables, loaded.facts, stampsOf(loaded));
  return loaded;
}

/** What a load asks for only once it has turned out to be needed. */
interface Extras {
  /** The rows of the global level. */
  global: boolean;
  /** The facts about the history. */
  history: boolean;
}

/** Gives nothing if the domain's history does not lead on from that head. */
async function loadChanges(
  session: Session,
  domainId: string,
  since: Head,
  extras: Extras,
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
    extras,
  );
  if (!answer) return undefined;
  const { items, ...rest } = answer;
  // A restore may have brought the revisions back, and not yet what they did.
  if (answer.head.stamp !== since.stamp && lacksHistory(answer.facts, [since.stamp, answer.head.stamp]))
    return undefined;
  return {
    ...rest,
    touched: items.map(([level, name]) => ({ level, name })),
    rows: parseRows(items.map(([, , row]) => row).filter((row) => row !== null)),
  };
}

async function loadAll(session: Session, domainId: string, extras: Extras): Promise<DomainLoad> {
  const { domains } = session.tables;
  const { items, ...rest } = (await ask<RowJson>(
    session,
    `SELECT coalesce(revision, 0) AS revision, stamp FROM (SELECT) AS one LEFT JOIN ${domains} ON id = $1`,
    rowsWhere(session.tables, () => 'domain_id = $1'),
    [domainId],
    extras,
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
    `SELECT json_build_array(id, revision, stamp, (${rowsWhere(tables, () => 'domain_id = d.id')}), (SELECT ${tableFacts(tables, true)}))::text AS json
     FROM ${tables.domains} d WHERE id = ANY ($1) AND (
       SELECT count(*) <= ${SMALL.rows} AND coalesce(sum(bytes), 0) <= ${SMALL.bytes} FROM (${sizes} LIMIT ${SMALL.rows + 1}) AS first)`,
    [domainIds],
  );
  return new Map(
    found.map(({ json }) => {
      const [id, revision, stamp, rows, facts] = JSON.parse(json) as [
        string,
        number,
        string | null,
        RowJson[] | null,
        TableFacts | null,
      ];
      requireComplete(tables, facts, [stamp]);
      return [id, { head: { revision, stamp }, rows: parseRows(rows) }];
    }),
  );
}

interface Answer<Item> extends Pick<DomainLoad, 'head' | 'global' | 'namesVersion' | 'facts'> {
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
  extras: Extras,
): Promise<Answer<Item> | undefined> {
  const { tables } = session;
  const global = `SELECT json_build_array(revision, stamp, (${extras.global ? globalRows(tables) : 'NULL'})) FROM ${tables.domains} WHERE id = '${GLOBAL_ID}'`;
  const [row] = await session.query<{ json: string; role: ServerRole; names: string | null }>(
    `WITH base AS (${base})
     SELECT json_build_array(revision, stamp, (${list}), (${global}), ${tableFacts(tables, extras.history)})::text AS json, ${SERVER_ROLE} AS role, ${namesVersion(tables)} AS names
     FROM base`,
    parameters,
  );
  if (!row) return undefined;
  session.reportRole(row.role);
  const [revision, stamp, items, above, facts] = JSON.parse(row.json) as [
    number,
    string | null,
    Item[] | null,
    GlobalJson | null,
    TableFacts | null,
  ];
  return {
    head: { revision, stamp },
    items: items ?? [],
    global: parseGlobal(above),
    namesVersion: Number(row.names),
    facts,
  };
}
