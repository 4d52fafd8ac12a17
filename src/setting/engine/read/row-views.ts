import { type SettingDomain, toUser } from '../../model/identity';
import { DOMAIN } from '../../model/level';
import { DEFAULT_CATEGORY, type Setting } from '../../model/setting';
import type { DefinitionCatalog } from '../registry/definition-catalog';
import type { SettingRow } from '../store/setting-row';
import type { DomainState } from './domain-state';

/** An override has no category or description of its own, so this gives it those of its setting. */
export function described(row: SettingRow, state: DomainState, definitions: DefinitionCatalog): SettingRow {
  if (row.level === DOMAIN) return row;
  const base = state.row(DOMAIN, row.name);
  const category = base?.category ?? definitions.get(row.name)?.definition.category ?? null;
  return { ...row, category, description: base?.description ?? null };
}

export function toSetting(row: SettingRow, domain: SettingDomain, value: string | null): Required<Setting> {
  return {
    id: row.id,
    domain,
    name: row.name,
    category: row.category ?? DEFAULT_CATEGORY,
    description: row.description,
    value,
    version: row.version,
    createdAt: new Date(row.createdAt),
    updatedAt: new Date(row.updatedAt),
    creator: toUser(row.creator),
    updater: toUser(row.updater),
  };
}
