import { type Level, partnerIdOf } from '../core/level';
import { DEFAULT_CATEGORY } from '../core/setting';
import { type Bind, type Filter, orderOf, type Sorting, whereOf } from './list-conditions';
import { namesVersion } from './name-records';
import { parseRows, type RowJson, rowJson } from './row-json';
import { type RowStore, storesOf } from './row-stores';
import type { Session } from './session';
import type { SettingRow } from './setting-row';

export interface ListRequest {
  filters?: readonly Filter[] | null;
  sortings?: readonly Sorting[] | null;
  pagination?: { page?: number | null; limit?: number | null } | null;
}

export interface ListScope {
  domainId: string;
  /** `settings`: the domain's rows, showing the level's overrides. `overrides`: the level's own rows. */
  of: 'settings' | 'overrides';
  level: Level;
  /** The names that the caller may not read. */
  hidden: readonly string[];
  /** Their values are null to filters and sortings, even those stored before they were secrets. */
  secrets: readonly string[];
  /** For a partner's user. Filters and sortings then see only the writers that `Caller.seenWriter` shows. */
  partnerUser: { id: string; partnerId: string } | undefined;
  /** By name, for an override whose setting has no row. */
  categories: Readonly<Record<string, string | undefined>>;
}

export interface ListedRow {
  row: SettingRow;
  /** In a list of overrides, the domain's row of the same name. */
  base: SettingRow | undefined;
}

/** One statement gives the page and the total, so that they agree. Filters see what the caller is shown. */
export async function listRows(
  session: Session,
  scope: ListScope,
  request: ListRequest,
): Promise<{ items: ListedRow[]; total: number; namesVersion: number }> {
  const { values } = session.tables;
  const row = rowJson(storesOf(session.tables)[0] as RowStore);
  const parameters: unknown[] = [];
  const bind: Bind = (value) => `$${parameters.push(value)}`;
  const { page, limit } = request.pagination ?? {};
  const paging =
    page && limit && page > 0 && limit > 0
      ? `LIMIT ${bind(limit)} OFFSET ${bind(String(BigInt(page - 1) * BigInt(limit)))}`
      : '';

  const domain = bind(scope.domainId);
  const ofOverrides = scope.of === 'overrides';
  const valueOf = (column: string): string =>
    ofOverrides ? `o.${column}` : `CASE WHEN b.id IS NULL THEN o.${column} ELSE b.${column} END`;
  const own = (column: string): string => `${valueOf(column)} AS ${column}`;
  const writer = (column: string): string => {
    if (!scope.partnerUser) return own(column);
    const [stored, { id, partnerId }] = [valueOf(column), scope.partnerUser];
    return `CASE WHEN ${stored} ->> 'partnerId' = ${bind(partnerId)} OR ${stored} ->> 'id' = ${bind(id)} THEN ${stored} END AS ${column}`;
  };
  const order = orderOf(request.sortings ?? []);

  const { json, names } = await session.one<{ json: string; names: string | null }>(
    `WITH shown AS (
       SELECT ${['id', 'partner_id', 'name', 'version', 'created_at', 'updated_at'].map(own).join(', ')},
              ${writer('creator')}, ${writer('updater')},
              coalesce(b.category, ${bind(JSON.stringify(scope.categories))}::jsonb ->> o.name, '${DEFAULT_CATEGORY}') AS category,
              b.description,
              CASE WHEN coalesce(b.name, o.name) = ANY (${bind(scope.secrets)}) THEN NULL
                   WHEN o.id IS NULL THEN b.value ELSE o.value END AS value,
              NULL::text AS sealed, false AS locked,
              ${ofOverrides ? 'b.id' : 'NULL::uuid'} AS base_id
       FROM (SELECT * FROM ${values} WHERE domain_id = ${domain} AND partner_id = '') b
       ${ofOverrides ? 'RIGHT' : 'FULL'} JOIN
            (SELECT * FROM ${values} WHERE domain_id = ${domain} AND partner_id = ${bind(partnerIdOf(scope.level) ?? null)}) o
       ON o.name = b.name
     ), matching AS (
       SELECT * FROM shown WHERE name <> ALL (${bind(scope.hidden)}) AND ${whereOf(request.filters ?? [], bind)}
     ), page AS (
       SELECT *, row_number() OVER (ORDER BY ${order}) AS place FROM matching ORDER BY ${order} ${paging}
     )
     SELECT json_build_array(
       (SELECT count(*) FROM matching),
       (SELECT json_agg(${row} ORDER BY place) FROM page),
       (SELECT json_agg(${row}) FROM ${values} WHERE domain_id = ${domain} AND id IN (SELECT base_id FROM page))
     )::text AS json, ${namesVersion(session.tables)} AS names`,
    parameters,
  );
  const [total, rows, bases] = JSON.parse(json) as [number, RowJson[] | null, RowJson[] | null];
  const baseByName = new Map(parseRows(bases).map((base) => [base.name, base]));
  const items = parseRows(rows).map((listed) => ({ row: listed, base: baseByName.get(listed.name) }));
  return { total, items, namesVersion: Number(names) };
}
