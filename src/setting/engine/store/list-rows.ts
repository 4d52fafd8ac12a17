import { type Level, partnerIdOf } from '../../model/level';
import { DEFAULT_CATEGORY } from '../../model/setting';
import { type Bind, type Filter, orderByClause, type Sorting, whereClause } from './list-conditions';
import { namesVersion } from './name-records';
import { itemBytes, type Pieces, readInPieces, shortList, type Statement } from './pieces';
import { parseRows, ROW_SIZE, type RowJson, rowJson } from './row-json';
import { type RowStore, rowStores } from './row-stores';
import type { Session } from './session';
import type { SettingRow } from './setting-row';
import type { Tables } from './tables';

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
  /** The names of secrets. Filters and sortings see their values as null, even values stored before the name became a secret. */
  secrets: readonly string[];
  /** For a partner's user. Filters and sortings then see only the writers that `Caller.seenWriter` shows. */
  partnerUser: { id: string; partnerId: string } | undefined;
  /** The category of each name, for an override whose setting has no row in the domain. */
  categories: Readonly<Record<string, string | undefined>>;
}

export interface ListedRow {
  row: SettingRow;
  /** In a list of overrides, the domain's row of the same name. */
  base: SettingRow | undefined;
}

export interface RowPage {
  /** Absent if the page is long, and was not asked for in pieces. */
  items: ListedRow[] | undefined;
  total: number;
  /** An estimate of the memory that the page takes. */
  bytes: number;
  namesVersion: number;
}

type Item = [row: RowJson, base: RowJson | null];
type Header = [total: number, namesVersion: string | null];

/** Reads a page and the total in one statement, so that they agree. Filters see only what the caller is shown. */
export async function listRows(
  session: Session,
  scope: ListScope,
  request: ListRequest,
  long: boolean,
): Promise<RowPage> {
  const query = pageQuery(session.tables, scope, request);
  if (long) {
    return readInPieces(session, query, async ({ header: [total, names], bytes, pieces }: Pieces<Header, Item>) => {
      const items: ListedRow[] = [];
      for await (const piece of pieces) items.push(...parseItems(piece));
      return { items, total, bytes, namesVersion: Number(names) };
    });
  }
  const { json } = await session.one<{ json: string }>(
    `WITH ${query.with} SELECT json_build_array(${query.header}, (SELECT coalesce(sum(bytes), 0) FROM page), ${shortList(query)})::text AS json`,
    query.parameters,
  );
  const [[total, names], bytes, items] = JSON.parse(json) as [Header, number, Item[] | null];
  return { items: items ? parseItems(items) : undefined, total, bytes, namesVersion: Number(names) };
}

function parseItems(items: readonly Item[]): ListedRow[] {
  const bases = parseRows(items.map(([, base]) => base).filter((base) => base !== null));
  const baseByName = new Map(bases.map((base) => [base.name, base]));
  return parseRows(items.map(([row]) => row)).map((row) => ({ row, base: baseByName.get(row.name) }));
}

function pageQuery(tables: Tables, scope: ListScope, request: ListRequest): Statement {
  const { values } = tables;
  const row = rowJson(rowStores(tables)[0] as RowStore);
  const parameters: unknown[] = [];
  const bind: Bind = (value) => `$${parameters.push(value)}`;
  const { page, limit } = request.pagination ?? {};
  const paging =
    page && limit && page > 0 && limit > 0
      ? `LIMIT ${bind(limit)} OFFSET ${bind(String(BigInt(page - 1) * BigInt(limit)))}`
      : '';

  const domain = bind(scope.domainId);
  const ofOverrides = scope.of === 'overrides';
  const shownColumn = (column: string): string =>
    ofOverrides ? `o.${column}` : `CASE WHEN b.id IS NULL THEN o.${column} ELSE b.${column} END`;
  const own = (column: string): string => `${shownColumn(column)} AS ${column}`;
  const writer = (column: string): string => {
    if (!scope.partnerUser) return own(column);
    const [stored, { id, partnerId }] = [shownColumn(column), scope.partnerUser];
    return `CASE WHEN ${stored} ->> 'partnerId' = ${bind(partnerId)} OR ${stored} ->> 'id' = ${bind(id)} THEN ${stored} END AS ${column}`;
  };
  const order = orderByClause(request.sortings ?? []);

  const tablesOfPage = `shown AS (
       SELECT ${['id', 'partner_id', 'name', 'version', 'created_at', 'updated_at'].map(own).join(', ')},
              ${writer('creator')}, ${writer('updater')},
              coalesce(b.category, ${bind(JSON.stringify(scope.categories))}::jsonb ->> o.name, '${DEFAULT_CATEGORY}') AS category,
              b.description,
              CASE WHEN coalesce(b.name, o.name) = ANY (${bind(scope.secrets)}) THEN NULL
                   WHEN o.id IS NULL THEN b.value ELSE o.value END AS value,
              NULL::text AS sealed, false AS locked,
              ${ofOverrides ? 'b.id' : 'NULL::uuid'} AS base_id,
              ${ofOverrides ? itemBytes('b.description', 'b.value') : '0'} AS base_bytes
       FROM (SELECT * FROM ${values} WHERE domain_id = ${domain} AND partner_id = '') b
       ${ofOverrides ? 'RIGHT' : 'FULL'} JOIN
            (SELECT * FROM ${values} WHERE domain_id = ${domain} AND partner_id = ${bind(partnerIdOf(scope.level) ?? null)}) o
       ON o.name = b.name
     ), matching AS (
       SELECT * FROM shown WHERE name <> ALL (${bind(scope.hidden)}) AND ${whereClause(request.filters ?? [], bind)}
     ), page AS (
       SELECT *, ${ROW_SIZE} + base_bytes AS bytes FROM matching ORDER BY ${order} ${paging}
     )`;
  return {
    with: tablesOfPage,
    source: 'SELECT * FROM page',
    item: `json_build_array(${row}, (SELECT ${row} FROM ${values} WHERE domain_id = ${domain} AND id = base_id))`,
    header: `json_build_array((SELECT count(*) FROM matching), ${namesVersion(tables)})`,
    parameters,
  };
}
