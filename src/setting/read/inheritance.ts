import { isBlank } from '../../rules/blank';
import { isWithin, type Level, parentOf } from '../core/level';
import type { DefinitionCatalog } from '../registry/definition-catalog';
import type { SettingRow } from '../store/setting-row';
import type { DomainState } from './domain-state';

/** Decides which row gives a level its value. Reads, validation and subscriptions all ask here, so they cannot disagree. */
export class Inheritance {
  constructor(private readonly definitions: DefinitionCatalog) {}

  /** False for a row that only inherits. */
  holdsValue(row: SettingRow | undefined): row is SettingRow {
    return row !== undefined && (row.sealed !== null || !isBlank(this.definitions.get(row.name)?.data, row.value));
  }

  /** The row that gives the value. With none, the default is in force. */
  rowInForce(state: DomainState, level: Level, name: string): SettingRow | undefined {
    const row = state.row(level, name);
    return this.holdsValue(row) ? row : this.inheritedRow(state, level, name);
  }

  /** The row that would give the value if the level had none of its own. */
  inheritedRow(state: DomainState, level: Level, name: string): SettingRow | undefined {
    const parent = parentOf(level);
    return parent && this.rowInForce(state, parent, name);
  }

  /** Whether a change made at `source` is felt at `level`: one inherits from the other, and no override stands between them. */
  reaches(state: DomainState, source: Level, level: Level, name: string): boolean {
    if (source === level) return true;
    const row = this.rowInForce(state, level, name);
    return isWithin(level, source) && (!row || isWithin(source, row.level));
  }
}
