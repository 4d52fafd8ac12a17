// What a global write reads of the domains.
import { GLOBAL_ID } from '../core/level';
import { type DomainLoad, rowsWhere } from './load-domain';
import { parseRows, type RowJson } from './row-json';
import { inAllStores, type RowStore } from './row-stores';
import type { Session } from './session';

const PAGE_BYTES = 2 * 1024 * 1024;
const ROW_BYTES = 400;

/** The rows of these names, and perhaps all overrides, in the first of these domains: as many as fit in a page, and at least one. */
export async function loadNamedRows(
  session: Session,
  domainIds: readonly string[],
  names: readonly string[],
  allOverrides: boolean,
): Promise<(Pick<DomainLoad, 'head' | 'rows'> & { domainId: string })[]> {
  const { tables } = session;
  const named = ({ column }: RowStore): string =>
    `domain_id = d.id AND (name = ANY ($2) ${allOverrides ? `OR ${column} > ''` : ''})`;
  const sizes = inAllStores(
    tables,
    (store) =>
      `SELECT ${ROW_BYTES} + coalesce(octet_length(value), octet_length(sealed), 0) AS bytes FROM ${store.values} WHERE ${named(store)}`,
  );
  const found = await session.query<{ json: string }>(
    `WITH sized AS MATERIALIZED (
       SELECT id, n, (SELECT coalesce(sum(bytes), 0) FROM (${sizes}) AS sizes) AS bytes FROM unnest($1::text[]) WITH ORDINALITY AS d (id, n))
     SELECT json_build_array(
       id, (SELECT json_build_array(revision, stamp) FROM ${tables.domains} WHERE id = d.id), (${rowsWhere(tables, named)}))::text AS json
     FROM (SELECT id, n, sum(bytes) OVER (ORDER BY n) - bytes AS earlier FROM sized) AS d WHERE earlier < ${PAGE_BYTES} ORDER BY n`,
    [domainIds, names],
  );
  return found.map(({ json }) => {
    const [domainId, head, rows] = JSON.parse(json) as [string, [number, string | null] | null, RowJson[] | null];
    return { domainId, head: { revision: head?.[0] ?? 0, stamp: head?.[1] ?? null }, rows: parseRows(rows) };
  });
}

export interface RecentDomains {
  /** The oldest transaction that was still open. Whatever commits later is no older. */
  horizon: string;
  /** By domain. */
  stamps: Map<string, string | null>;
}

/** The domains that were locked under this global revision, by a transaction no older than `since`, or than the present horizon. */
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
