import { Inject, Injectable } from '@nestjs/common';
import { isBlank } from '../../rules/blank';
import { KeyError, type Keyring } from '../core/keyring';
import { SettingConfig } from '../core/options';
import type { DefinitionCatalog } from '../registry/definition-catalog';
import { SettingValidatorRegistry } from '../registry/setting-validator.registry';
import type { SettingSnapshot } from '../registry/snapshot';
import { OWN, type SettingRow } from '../store/setting-row';
import type { DomainState, Memo, View } from './domain-state';
import { SnapshotView } from './snapshot-view';

export type SettingSource = 'UNSET' | 'DEFAULT' | 'DOMAIN' | 'PARTNER';

type Stored = Pick<SettingRow, 'partnerId' | 'name' | 'value' | 'sealed'>;

/** Turns stored rows and definitions into the values that are in force. */
@Injectable()
export class EffectiveValues {
  readonly definitions: DefinitionCatalog;
  readonly keyring: Keyring;

  constructor(
    @Inject(SettingValidatorRegistry) registry: SettingValidatorRegistry,
    @Inject(SettingConfig) config: SettingConfig,
  ) {
    this.keyring = config.keyring;
    this.definitions = registry.definitions;
  }

  /** False for a row that only inherits. */
  holdsValue(row: SettingRow | undefined): row is SettingRow {
    return row !== undefined && (row.sealed !== null || !isBlank(this.definitions.get(row.name)?.data, row.value));
  }

  /** By its definition, or by its own word on an instance that lacks the definition. */
  isSecret(row: SettingRow): boolean {
    return row.sealed !== null || this.definitions.isSecret(row.name);
  }

  /** The value as a client may see it. */
  shown(row: SettingRow | undefined): string | null {
    return !row || this.isSecret(row) ? null : row.value;
  }

  /** The value for trusted code. @throws KeyError */
  textOf(domainId: string, { partnerId, name, value, sealed }: Stored): string | null {
    return sealed === null ? value : this.keyring.open(sealed, { domainId, partnerId, name });
  }

  /** A secret whose key is lost must still give way to a new one. */
  textIfReadable(domainId: string, row: Stored): string | null | undefined {
    try {
      return this.textOf(domainId, row);
    } catch (error) {
      if (error instanceof KeyError) return undefined;
      throw error;
    }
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
    const row = this.rowInForce(state, partnerId, name);
    return (row && this.textOf(state.domainId, row)) ?? this.definitions.get(name)?.defaultText;
  }

  snapshot(state: DomainState, partnerId: string): SettingSnapshot {
    const { snapshot, memo } = this.viewOf(state, partnerId);
    return (snapshot.partnerId ?? OWN) === partnerId ? snapshot : new SnapshotView(state, partnerId, this, memo);
  }

  /** For a single read. Making a snapshot would cost as much as the read, so this may be one that other partners share. */
  readerOf(state: DomainState, partnerId: string): Pick<SettingSnapshot, 'get'> {
    return this.viewOf(state, partnerId).snapshot;
  }

  /** Partners without overrides share the domain's. */
  private viewOf(state: DomainState, partnerId: string): View {
    const { views } = state;
    if (partnerId === OWN || state.level(partnerId).size === 0) return (views.own ??= this.newView(state, OWN));
    let view = (views.ofPartners ??= new Map<string, View>()).get(partnerId);
    if (!view) views.ofPartners.set(partnerId, (view = this.newView(state, partnerId)));
    return view;
  }

  private newView(state: DomainState, partnerId: string): View {
    const memo: Memo = new Map();
    return { memo, snapshot: new SnapshotView(state, partnerId, this, memo) };
  }
}
