// Rows are kept in two stores, each a table of values with a table of history. The first store has the rows of domains and partners, which
// every release knows. The second has the other levels. A query is written once, for a `RowStore`, and run on each store.
import { type Level, toPartnerColumn } from '../../model/level';
import type { Tables } from './tables';

export interface RowStore {
  values: string;
  history: string;
  /** The column of both tables that tells the level. */
  column: 'partner_id' | 'level';
  /** An SQL expression for that column as a `Level`. */
  level: string;
  /** Returns what that column holds for a level, or undefined if the level belongs to the other store. */
  stored(this: void, level: Level): string | undefined;
  /** An SQL expression that reads one of the `locked` columns as a boolean, and is never null. */
  locked(this: void, column: string): string;
}

export function rowStores({ values, history, levelValues, levelHistory, hasLevels }: Tables): RowStore[] {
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
  return rowStores(tables).map(query).join(' UNION ALL ');
}
