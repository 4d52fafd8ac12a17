import { isBlank } from '../../../rules/blank';
import { DOMAIN, GLOBAL, isOverride, isWithin, kindOf, type Level, parentOf } from '../../model/level';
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
    const inherited = this.inheritedRow(state, level, name);
    if (inherited?.locked) return inherited;
    const row = state.row(level, name);
    return this.counts(row) ? row : inherited;
  }

  /** Whether the row gives its level's value, unless a lock hides it. An override of another kind is left from an earlier definition. */
  counts(row: SettingRow | undefined): boolean {
    return (
      this.holdsValue(row) && (!isOverride(row.level) || kindOf(row.level) === this.definitions.levels.readBy(row.name))
    );
  }

  /** The row that would give the value if the level had none of its own. */
  inheritedRow(state: DomainState, level: Level, name: string): SettingRow | undefined {
    const parent = parentOf(level);
    return parent && this.rowInForce(state, parent, name);
  }

  /** The locked row that hides the level's own, if there is one. */
  lockAbove(state: DomainState, level: Level, name: string): SettingRow | undefined {
    if (!state.row(GLOBAL, name)?.locked && !state.row(DOMAIN, name)?.locked) return undefined;
    const inherited = this.inheritedRow(state, level, name);
    return inherited?.locked ? inherited : undefined;
  }

  /** Whether a change made at `source` is felt at `level`: one inherits from the other, and no override or lock decides instead. */
  reaches(state: DomainState, source: Level, level: Level, name: string): boolean {
    if (this.lockAbove(state, source, name)) return false;
    if (source === level) return true;
    const row = this.rowInForce(state, level, name);
    return isWithin(level, source) && (!row || isWithin(source, row.level));
  }
}
