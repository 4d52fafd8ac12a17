import { Pace } from '../../support/pace';
import { doubtfulStores, hasNoDomains, lacksHistory, type TableFacts } from './completeness';
import {
  type Extras,
  type HeadJson,
  headJson,
  headSince,
  parseHead,
  parseSurroundings,
  parseTouched,
  type Surroundings,
  type SurroundingsJson,
  surroundingsJson,
  type TouchedJson,
  touchedRows,
} from './domain-queries';
import { SHORT_LIST_BYTES, shortList } from './pieces';
import { parseRows, ROW_SIZE, rowJson, type RowJson } from './row-json';
import { inAllStores } from './row-stores';
import type { Session } from './session';
import type { Head, RowKey, SettingRow } from './setting-row';

export interface DomainLoad extends Surroundings {
  head: Head;
  /** The keys written since the given head. Absent if history does not lead on from that head: `rows` is then the whole domain. */
  touched?: RowKey[];
  rows: SettingRow[];
  /** The rows were too many for one answer, so `rows` is empty. `loadInPieces` reads them. */
  large?: boolean;
}

/** The stamps of the global states that the reader has. A load that finds another stamp is repeated, with the global rows. */
type KnownGlobals = readonly (string | null)[];

/** A statement that loads several domains takes no further domain once it has this many bytes. */
const BATCH_BYTES = 2 * SHORT_LIST_BYTES;

/** Reads what changed since a head, or else the whole domain. The answer comes from one statement, so it never has half a write. */
export async function loadDomain(
  session: Session,
  domainId: string,
  since: Head | undefined,
  knownGlobals: KnownGlobals,
): Promise<DomainLoad> {
  const [load] = await withExtras(knownGlobals, async (extras) => {
    const changes = since?.stamp && (await loadChanges(session, domainId, since, { ...extras, history: true }));
    return changes ? [changes] : loadWhole(session, [domainId], extras);
  });
  return load as DomainLoad;
}

/** Loads the first of these domains whole, and as many of the next ones as fit in the same statement. */
export function loadDomains(
  session: Session,
  domainIds: readonly string[],
  knownGlobals: KnownGlobals,
): Promise<DomainLoad[]> {
  return withExtras(knownGlobals, (extras) => loadWhole(session, domainIds, extras));
}

async function withExtras(
  knownGlobals: KnownGlobals,
  load: (extras: Extras) => Promise<DomainLoad[]>,
): Promise<DomainLoad[]> {
  const first = await load({ global: false, history: false });
  const extras = {
    global: first.some(({ global }) => !knownGlobals.includes(global.head.stamp)),
    history: first.some(needsHistory),
  };
  return extras.global || extras.history ? load(extras) : first;
}

/** Whether only the history can tell if the domain's values have all come back from a backup. */
export function needsHistory(load: DomainLoad): boolean {
  return !load.touched && (hasNoDomains(load.facts) || doubtfulStores(load.facts, loadedStamps(load)).length > 0);
}

export function loadedStamps({ head, global }: Pick<DomainLoad, 'head' | 'global'>): (string | null)[] {
  return [head.stamp, global.head.stamp];
}

/** False if a restore has brought back the revisions between these heads, but not yet their history entries. */
export function hasHistorySince(since: Head, head: Head, facts: TableFacts | null): boolean {
  return head.stamp === since.stamp || !lacksHistory(facts, [since.stamp, head.stamp]);
}

/** Loads the rows written since a head. Returns undefined if the domain's history does not lead on from that head. */
async function loadChanges(
  session: Session,
  domainId: string,
  since: Head,
  extras: Extras,
): Promise<DomainLoad | undefined> {
  const { tables } = session;
  const [row] = await session.query<{ json: string }>(
    `WITH base AS MATERIALIZED (SELECT ${headSince(tables)} AS head)
     SELECT json_build_array(head, ${surroundingsJson(tables, extras)}, ${shortList(touchedRows(tables))})::text AS json
     FROM base WHERE head IS NOT NULL`,
    [domainId, since.revision, since.stamp],
  );
  if (!row) return undefined;
  const [head, around, items] = JSON.parse(row.json) as [HeadJson, SurroundingsJson, TouchedJson[] | null];
  const load = {
    ...parseSurroundings(session, around),
    head: parseHead(head),
    ...parseTouched(items ?? []),
    large: !items,
  };
  return hasHistorySince(since, load.head, load.facts) ? load : undefined;
}

/** Loads whole domains in the order of `domainIds`, until the statement has `BATCH_BYTES`. */
export async function loadWhole(session: Session, domainIds: readonly string[], extras: Extras): Promise<DomainLoad[]> {
  const { tables } = session;
  const sizes = inAllStores(
    tables,
    ({ values }) => `SELECT domain_id, ${ROW_SIZE} AS bytes FROM ${values} WHERE domain_id = ANY ($1)`,
  );
  const rows = inAllStores(
    tables,
    (store) =>
      `SELECT domain_id, ${rowJson(store)} AS item FROM ${store.values}
       WHERE domain_id = ANY ($1) AND domain_id IN (SELECT domain_id FROM taken WHERE NOT large)`,
  );
  const found = await session.query<{ json: string }>(
    `WITH base AS (
       SELECT domain_id, n, coalesce(bytes, 0) > ${SHORT_LIST_BYTES} AS large, coalesce(bytes, 0) AS bytes
       FROM unnest($1::text[]) WITH ORDINALITY AS wanted (domain_id, n)
       LEFT JOIN (SELECT domain_id, sum(bytes) AS bytes FROM (${sizes}) AS sizes GROUP BY domain_id) AS sums USING (domain_id)
     ), taken AS MATERIALIZED (
       SELECT * FROM (
         SELECT *, sum(bytes) FILTER (WHERE NOT large) OVER (ORDER BY n ROWS UNBOUNDED PRECEDING EXCLUDE CURRENT ROW) AS earlier FROM base
       ) AS summed WHERE coalesce(earlier, 0) < ${BATCH_BYTES}
     )
     SELECT json_build_array(
       ${headJson(tables, 'taken.domain_id')}, large, items, CASE WHEN n = 1 THEN (SELECT ${surroundingsJson(tables, extras)}) END)::text AS json
     FROM taken LEFT JOIN (SELECT domain_id, json_agg(item) AS items FROM (${rows}) AS found GROUP BY domain_id) AS lists USING (domain_id)
     ORDER BY n`,
    [domainIds],
  );
  type Loaded = [HeadJson | null, large: boolean, RowJson[] | null, SurroundingsJson];
  let surroundings: Surroundings | undefined;
  return new Pace().collect(found, ({ json }) => {
    const [head, large, items, around] = JSON.parse(json) as Loaded;
    surroundings ??= parseSurroundings(session, around);
    return { ...surroundings, head: parseHead(head), rows: parseRows(items), large };
  });
}
