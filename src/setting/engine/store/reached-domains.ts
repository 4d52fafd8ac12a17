// What a global write reads of the domains.
import { GLOBAL_ID, type Level } from '../../model/level';
import { headJson, type HeadJson, headSince, parseHead, storedRows } from './domain-queries';
import { type Pieces, readInPieces, SHORT_LIST_BYTES } from './pieces';
import { parseRows, ROW_SIZE, type RowJson, rowJson } from './row-json';
import { inAllStores, type RowStore } from './row-stores';
import type { Session } from './session';
import type { Head, SettingRow } from './setting-row';

const PAGE_BYTES = 2 * SHORT_LIST_BYTES;
/** With more changed levels than this, a domain is checked whole. */
const MOST_LEVELS = 1000;

/** The rows that a global write's validators read in a domain. */
export interface Wanted {
  names: readonly string[];
  /** Also the overrides of every other name. */
  allOverrides: boolean;
  /** Of the overrides, only those at these levels. */
  levels?: readonly Level[];
}

/** A condition on a store's values, for the names in `$2` and the levels in `$3`. */
function isWanted({ column, level }: RowStore, { allOverrides }: Wanted): string {
  return `(name = ANY ($2) ${allOverrides ? `OR ${column} > ''` : ''}) AND ($3::text[] IS NULL OR ${column} = '' OR ${level} = ANY ($3))`;
}

/** Loads the wanted rows of as many of these domains as fit in a page, and at least one. A domain with too many has undefined `rows`. */
export async function loadWantedRows(
  session: Session,
  domainIds: readonly string[],
  wanted: Wanted,
): Promise<{ domainId: string; head: Head; rows: SettingRow[] | undefined }[]> {
  const { tables } = session;
  const from = (store: RowStore): string =>
    `FROM ${store.values} WHERE domain_id = d.domain_id AND ${isWanted(store, wanted)}`;
  const sizes = inAllStores(tables, (store) => `SELECT ${ROW_SIZE} AS bytes ${from(store)}`);
  const rows = inAllStores(tables, (store) => `SELECT ${rowJson(store)} AS item ${from(store)}`);
  const found = await session.query<{ json: string }>(
    `WITH sized AS MATERIALIZED (
       SELECT *, (SELECT coalesce(sum(bytes), 0) FROM (${sizes}) AS sizes) AS bytes FROM unnest($1::text[]) WITH ORDINALITY AS d (domain_id, n))
     SELECT json_build_array(domain_id, ${headJson(tables, 'd.domain_id')},
       CASE WHEN bytes <= ${SHORT_LIST_BYTES} THEN (SELECT coalesce(json_agg(item), '[]') FROM (${rows}) AS found) END)::text AS json
     FROM (SELECT *, sum(bytes) OVER (ORDER BY n) - bytes AS earlier FROM sized) AS d WHERE earlier < ${PAGE_BYTES} ORDER BY n`,
    [domainIds, wanted.names, wanted.levels ?? null],
  );
  return found.map(({ json }) => {
    const [domainId, head, items] = JSON.parse(json) as [string, HeadJson | null, RowJson[] | null];
    return { domainId, head: parseHead(head), rows: items ? parseRows(items) : undefined };
  });
}

/** Loads the wanted rows of one domain of any size, and passes each piece to `take`. */
export function loadWantedPieces(
  session: Session,
  domainId: string,
  wanted: Wanted,
  take: (head: Head, rows: SettingRow[]) => void,
): Promise<void> {
  const { tables } = session;
  const query = {
    ...storedRows(tables, (store) => isWanted(store, wanted)),
    header: headJson(tables, '$1'),
    parameters: [domainId, wanted.names, wanted.levels ?? null],
  };
  return readInPieces(session, query, async ({ header, pieces }: Pieces<HeadJson | null, RowJson>) => {
    for await (const items of pieces) take(parseHead(header), parseRows(items));
  });
}

/**
 * Returns the domain's head, and the levels at which a wanted row has changed since an earlier head. Returns undefined if history cannot
 * tell, or if more than `MOST_LEVELS` have changed.
 */
export async function changedLevels(
  session: Session,
  domainId: string,
  since: Head,
  { names, allOverrides }: Wanted,
): Promise<{ head: Head; levels: Level[] } | undefined> {
  const { tables } = session;
  const levels = inAllStores(
    tables,
    ({ history, column, level }) =>
      `SELECT DISTINCT ${level} AS level FROM ${history} WHERE domain_id = $1 AND revision > $2
       AND (name = ANY ($4) OR previous_name = ANY ($4) ${allOverrides ? `OR ${column} > ''` : ''})`,
  );
  const [head, changed] = await session.json<[HeadJson | null, Level[]]>(
    `json_build_array(${headSince(tables)}, ARRAY(${levels} LIMIT ${MOST_LEVELS + 1}))`,
    [domainId, since.revision, since.stamp, names],
  );
  return head && changed.length <= MOST_LEVELS ? { head: parseHead(head), levels: changed } : undefined;
}

export interface RecentDomains {
  /** The oldest transaction that was still open. Any transaction that commits later is this one or a newer one. */
  horizon: string;
  /** The stamp of each domain, by its id. */
  stamps: Map<string, string | null>;
}

/** Returns the domains locked under this global revision by a transaction no older than `since`, which defaults to the present horizon. */
export async function recentDomains(
  session: Session,
  globalRevision: number,
  since: string | undefined,
): Promise<RecentDomains> {
  const { horizon, json } = await session.one<{ horizon: string; json: string | null }>(
    `SELECT horizon, (
       SELECT json_agg(json_build_array(id, stamp))::text FROM ${session.tables.domains}
       WHERE global_revision >= $1 AND id <> '${GLOBAL_ID}' AND age(xmin) <= age(coalesce($2, horizon)::xid)) AS json
     FROM (SELECT (txid_snapshot_xmin(txid_current_snapshot()) % 4294967296)::text AS horizon) AS now`,
    [globalRevision, since],
  );
  return { horizon, stamps: new Map(JSON.parse(json ?? '[]') as [string, string | null][]) };
}
