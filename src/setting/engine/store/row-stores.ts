// Rows stand in two pairs of tables. The first has those of domains and partners, which every release knows. The second has the
// other levels. A statement about all of a domain's rows is written once, for a `RowStore`, and made for each.
import { type Level, toPartnerColumn } from '../../model/level';
import type { Tables } from './tables';

export interface RowStore {
  values: string;
  history: string;
  /** The column of both tables that tells the level. */
  column: 'partner_id' | 'level';
  /** An SQL expression for that column as a `Level`. */
  level: string;
  /** What that column holds for a level. Nothing if the level is the other store's. */
  stored(this: void, level: Level): string | undefined;
  /** An SQL expression for one of the columns of locks, which is never null. */
  locked(this: void, column: string): string;
}

export function storesOf({ values, history, levelValues, levelHistory, hasLevels }: Tables): RowStore[] {
  const locked = (column: string): string => (hasLevels ? `${column} IS TRUE` : 'false');
  const first: RowStore = {
    values,
    history,
    column: 'partner_id',
    level: `CASE partner_id WHEN '' THEN 'domain' ELSE 'partner:' || partner_id END`,
    stored: toPartnerColumn,
    locked,
  };
  const second: RowStore = {
    values: levelValues,
    history: levelHistory,
    column: 'level',
    level: 'level',
    stored: (level) => (toPartnerColumn(level) === undefined ? level : undefined),
    locked,
  };
  return hasLevels ? [first, second] : [first];
}

/** The rows of a query in every store. */
export function inAllStores(tables: Tables, query: (store: RowStore) => string): string {
  return storesOf(tables).map(query).join(' UNION ALL ');
}
