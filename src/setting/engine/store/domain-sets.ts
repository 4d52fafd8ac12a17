// Sets of domains that a chore goes through. Each is read a page at a time, so its size costs no memory.
import { GLOBAL_ID } from '../../model/level';
import { inAllStores } from './row-stores';
import type { Session } from './session';
import type { Tables } from './tables';

/** A query with a column `id`, in which a domain may stand several times. */
export interface DomainSet {
  sql(this: void, tables: Tables): string;
  parameters: unknown[];
  /** The first column of the index that finds the domains. Ordering by it makes PostgreSQL use that index even with old statistics. */
  indexedBy?: string;
}

const IDS_PER_PAGE = 1000;

/** Every domain that has been written to, apart from those removed. The global level counts as one. */
export const ALL_DOMAINS: DomainSet = {
  sql: ({ domains }) => `SELECT id FROM ${domains} WHERE revision > removed_at`,
  parameters: [],
};

export function withRowsNamed(names: readonly string[]): DomainSet {
  return {
    sql: (tables) => domainsWithRows(tables, '$1'),
    parameters: [names],
    indexedBy: 'name',
  };
}

function domainsWithRows(tables: Tables, names: string): string {
  const rows = inAllStores(tables, ({ values }) => `SELECT domain_id, name FROM ${values}`);
  return `SELECT domain_id AS id FROM (${rows}) AS stored WHERE name = ANY (${names})`;
}

/** The domains in which an old row of one of these renames has been written since it was last carried over. */
export function dueFor(renameIds: readonly string[]): DomainSet {
  return {
    sql: ({ carried }) => `SELECT domain_id AS id FROM ${carried} WHERE due AND rename_id = ANY ($1)`,
    parameters: [renameIds],
    indexedBy: 'rename_id',
  };
}

/** The domains that are due, and those that a scan of these old names could make due. */
export function dueOrWithRows(renameIds: readonly string[], oldNames: readonly string[]): DomainSet {
  return {
    sql: (tables) => `${dueFor(renameIds).sql(tables)} UNION ALL ${domainsWithRows(tables, '$2')}`,
    parameters: [renameIds, oldNames],
  };
}

export async function isEmpty(session: Session, { sql, parameters, indexedBy }: DomainSet): Promise<boolean> {
  const order = indexedBy ? `ORDER BY ${indexedBy}` : '';
  return (await session.query(`${sql(session.tables)} ${order} LIMIT 1`, parameters)).length === 0;
}

export async function countDomainsIn(session: Session, { sql, parameters }: DomainSet): Promise<number> {
  const query = `SELECT count(DISTINCT id)::integer AS count FROM (${sql(session.tables)}) AS found`;
  return Number((await session.one<{ count: number }>(query, parameters)).count);
}

/** Returns the next page of ids. Without `after`, the page begins with the global level, if that is in the set. */
export async function nextDomainIds(
  session: Session,
  { sql, parameters }: DomainSet,
  after: string | undefined,
): Promise<string[]> {
  const rows = await session.query<{ id: string }>(
    `SELECT DISTINCT id FROM (${sql(session.tables)}) AS found WHERE id ${after === undefined ? '>=' : '>'} $${parameters.length + 1} ORDER BY id LIMIT ${IDS_PER_PAGE}`,
    [...parameters, after ?? GLOBAL_ID],
  );
  return rows.map(({ id }) => id);
}
