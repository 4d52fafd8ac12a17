import type { Writer } from '../../model/identity';
import type { Level } from '../../model/level';
import { itemBytes } from './pieces';
import type { RowStore } from './row-stores';
import type { SettingRow } from './setting-row';

/** Rows travel as JSON: it parses faster than pg's row format, and a host's global type parsers cannot alter it. */
export type RowJson = [
  id: string,
  level: Level,
  name: string,
  category: string | null,
  description: string | null,
  value: string | null,
  sealed: string | null,
  version: number,
  createdAt: number,
  updatedAt: number,
  creator: string | null,
  updater: string | null,
  locked: boolean,
];

export function epochMs(time: string): string {
  return `(extract(epoch FROM ${time}) * 1000)::bigint`;
}

/** An SQL expression for a `RowJson`. Its column names are unqualified, so they refer to the nearest table that has them. */
export function rowJson({ level, locked }: Pick<RowStore, 'level' | 'locked'>): string {
  return `json_build_array(id, ${level}, name, category, description, value, sealed,
    version, ${epochMs('created_at')}, ${epochMs('updated_at')}, creator::text, updater::text, ${locked('locked')})`;
}

/** An SQL expression that estimates the memory that a row takes. */
export const ROW_SIZE = `${itemBytes('name', 'category', 'description', 'value', 'sealed')}
  + coalesce(pg_column_size(creator), 0) + coalesce(pg_column_size(updater), 0)`;

const SHARED_COLUMNS =
  'id, name, category, description, value, sealed, version, created_at, updated_at, creator, updater';

/** The columns that `ROW_ITEM` reads. */
export const ROW_FIELDS = `${SHARED_COLUMNS}, level, locked`;

/** The columns of a store's table of values, under names that all stores share, and with the row's `bytes`. */
export function rowColumns({ level, locked, column }: RowStore): string {
  return `${SHARED_COLUMNS}, ${level} AS level, ${locked('locked')} AS locked, ${ROW_SIZE} + octet_length(${column}) AS bytes`;
}

/** `rowJson` for a query that gives `rowColumns`. */
export const ROW_ITEM = rowJson({ level: 'level', locked: (column) => column });

export function parseRows(rows: readonly RowJson[] | null): SettingRow[] {
  // A domain has many rows for each writer and each level, so the rows share one copy of each.
  const users = new Map<string, Writer>();
  const parseWriter = (json: string | null): Writer | null => {
    if (json === null) return null;
    const user = users.get(json) ?? Object.freeze(JSON.parse(json) as Writer);
    users.set(json, user);
    return user;
  };
  const levels = new Map<Level, Level>();
  const shared = (level: Level): Level => {
    if (!levels.has(level)) levels.set(level, level);
    return levels.get(level) as Level;
  };
  return (rows ?? []).map(
    ([
      id,
      level,
      name,
      category,
      description,
      value,
      sealed,
      version,
      createdAt,
      updatedAt,
      creator,
      updater,
      locked,
    ]) => ({
      id,
      level: shared(level),
      name,
      category,
      description,
      value,
      sealed,
      locked,
      version,
      createdAt,
      updatedAt,
      creator: parseWriter(creator),
      updater: parseWriter(updater),
    }),
  );
}
