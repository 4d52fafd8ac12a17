import type { SettingUser } from '../core/identity';
import { fromStoredLevel, type Level } from '../core/level';
import type { SettingRow } from './setting-row';

/** Rows travel as JSON: it parses faster than pg's row format, and a host's global type parsers cannot alter it. */
export type RowJson = [
  id: string,
  storedLevel: string,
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
];

export function epochMs(time: string): string {
  return `(extract(epoch FROM ${time}) * 1000)::bigint`;
}

export function rowJson(v: string): string {
  return `json_build_array(${v}.id, ${v}.partner_id, ${v}.name, ${v}.category, ${v}.description, ${v}.value, ${v}.sealed,
    ${v}.version, ${epochMs(`${v}.created_at`)}, ${epochMs(`${v}.updated_at`)}, ${v}.creator::text, ${v}.updater::text)`;
}

export function parseRows(rows: readonly RowJson[] | null): SettingRow[] {
  // A domain has many rows for each writer and each level, so the rows share those.
  const users = new Map<string, SettingUser>();
  const userOf = (json: string | null): SettingUser | null => {
    if (json === null) return null;
    const user = users.get(json) ?? Object.freeze(JSON.parse(json) as SettingUser);
    users.set(json, user);
    return user;
  };
  const levels = new Map<string, Level>();
  const levelOf = (stored: string): Level => {
    if (!levels.has(stored)) levels.set(stored, fromStoredLevel(stored));
    return levels.get(stored) as Level;
  };
  return (rows ?? []).map(
    ([
      id,
      storedLevel,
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
    ]) => ({
      id,
      level: levelOf(storedLevel),
      name,
      category,
      description,
      value,
      sealed,
      version,
      createdAt,
      updatedAt,
      creator: userOf(creator),
      updater: userOf(updater),
    }),
  );
}
