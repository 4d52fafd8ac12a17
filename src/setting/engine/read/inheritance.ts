import { isBlank } from '../../../rules/blank';
import { kindOf, type Level } from '../../model/level';
import type { DefinitionCatalog } from '../registry/definition-catalog';
import type { SettingRow } from '../store/setting-row';
import type { DomainState } from './domain-state';

/**
 * Decides which row gives a level its value, by walking down the state's chain. The first locked value wins, and otherwise the last
 * value does. Reads, validation and subscriptions all ask here, so they cannot disagree.
 */
export class Inheritance {
  constructor(private readonly definitions: DefinitionCatalog) {}

  /** Returns false for a blank row, whose level goes on inheriting. */
  holdsValue(row: SettingRow | undefined): row is SettingRow {
    return row !== undefined && (row.sealed !== null || !isBlank(this.definitions.get(row.name)?.data, row.value));
  }

  /** The row that gives the level its value. Returns undefined if the default is in force. */
  rowInForce(state: DomainState, level: Level, name: string): SettingRow | undefined {
    const inherited = this.inheritedRow(state, level, name);
    if (inherited?.locked) return inherited;
    const row = state.row(level, name);
    return this.counts(state, row) ? row : inherited;
  }

  /**
   * Whether the row would give its level a value, leaving locks aside. An override does not count if its setting has another kind of override,
   * as such a row is left over from an earlier definition.
   */
  counts({ chain }: DomainState, row: SettingRow | undefined): boolean {
    if (!this.holdsValue(row)) return false;
    return !chain.isOverride(row.level) || kindOf(row.level) === this.definitions.levels.readBy(row.name);
  }

  /** The row that would give the value if the level had no row of its own. */
  inheritedRow(state: DomainState, level: Level, name: string): SettingRow | undefined {
    let inherited: SettingRow | undefined;
    for (const link of state.chain.links) {
      if (link === level || inherited?.locked) break;
      const row = state.row(link, name);
      if (this.holdsValue(row)) inherited = row;
    }
    return inherited;
  }

  /** The locked row that hides the level's own row, if there is one. */
  lockAbove(state: DomainState, level: Level, name: string): SettingRow | undefined {
    let anyLocked = false;
    for (const link of state.chain.links) anyLocked ||= state.row(link, name)?.locked === true;
    if (!anyLocked) return undefined;
    const inherited = this.inheritedRow(state, level, name);
    return inherited?.locked ? inherited : undefined;
  }

  /** Whether a change at `source` affects the value in force at `level`. A lock above `source`, or a value below `source`, may decide instead. */
  reaches(state: DomainState, source: Level, level: Level, name: string): boolean {
    if (this.lockAbove(state, source, name)) return false;
    if (source === level) return true;
    const row = this.rowInForce(state, level, name);
    return state.chain.isWithin(level, source) && (!row || state.chain.isWithin(source, row.level));
  }
}
