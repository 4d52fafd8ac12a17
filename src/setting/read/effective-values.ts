import { Inject, Injectable } from '@nestjs/common';
import { isBlank } from '../../rules/text';
import type { DefinitionCatalog } from '../registry/definition-catalog';
import { SettingValidatorRegistry } from '../registry/setting-validator.registry';
import type { SettingSnapshot } from '../registry/snapshot';
import { OWN, type SettingRow } from '../store/setting-row';
import type { DomainState } from './domain-state';
import { type Memo, SnapshotView } from './snapshot-view';

export type SettingSource = 'UNSET' | 'DEFAULT' | 'DOMAIN' | 'PARTNER';

/** Turns stored rows and definitions into the values that are in force. */
@Injectable()
export class EffectiveValues {
  readonly definitions: DefinitionCatalog;
  /** For each state, by partner. Partners without overrides share the domain's. */
  private readonly memos = new WeakMap<DomainState, Map<string, Memo>>();

  constructor(@Inject(SettingValidatorRegistry) registry: SettingValidatorRegistry) {
    this.definitions = registry.definitions;
  }

  /** False for a row that only inherits. */
  holdsValue(row: SettingRow | undefined): row is SettingRow {
    return row !== undefined && !isBlank(this.definitions.get(row.name)?.data, row.value);
  }

  /** The row that gives the value, if one does. */
  rowInForce(state: DomainState, partnerId: string, name: string): SettingRow | undefined {
    const row = state.row(partnerId, name);
    if (this.holdsValue(row)) return row;
    return partnerId === OWN ? undefined : this.rowInForce(state, OWN, name);
  }

  sourceOf(row: SettingRow | undefined, name: string): SettingSource {
    if (row) return row.partnerId === OWN ? 'DOMAIN' : 'PARTNER';
    return this.definitions.get(name)?.defaultText === undefined ? 'UNSET' : 'DEFAULT';
  }

  text(state: DomainState, partnerId: string, name: string): string | undefined {
    return this.rowInForce(state, partnerId, name)?.value ?? this.definitions.get(name)?.defaultText;
  }

  snapshot(state: DomainState, partnerId: string): SettingSnapshot {
    let memos = this.memos.get(state);
    if (!memos) this.memos.set(state, (memos = new Map()));
    const level = state.level(partnerId).size > 0 ? partnerId : OWN;
    let memo = memos.get(level);
    if (!memo) memos.set(level, (memo = new Map()));
    return new SnapshotView(state, partnerId, this, memo);
  }
}
