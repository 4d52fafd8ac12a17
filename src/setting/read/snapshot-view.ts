import type { SettingDefinition } from '../registry/definition';
import type { SettingSnapshot } from '../registry/snapshot';
import { OWN } from '../store/setting-row';
import type { DomainState, Memo } from './domain-state';
import type { EffectiveValues } from './effective-values';

export class SnapshotView implements SettingSnapshot {
  readonly domainId: string;
  readonly partnerId: string | undefined;
  readonly revision: number;
  // Truly private: these are shared with every other reader in the process.
  readonly #state: DomainState;
  readonly #values: EffectiveValues;
  readonly #memo: Memo;

  constructor(state: DomainState, partnerId: string, values: EffectiveValues, memo: Memo) {
    this.domainId = state.domainId;
    this.partnerId = partnerId === OWN ? undefined : partnerId;
    this.revision = state.revision;
    this.#state = state;
    this.#values = values;
    this.#memo = memo;
    Object.freeze(this);
  }

  get<Value>(setting: SettingDefinition<Value> | string): Value {
    const known = this.#memo.get(setting);
    return (known === undefined ? this.#read(setting) : known) as Value;
  }

  text(setting: SettingDefinition | string): string | undefined {
    return this.#values.text(this.#state, this.partnerId ?? OWN, this.#nameOf(setting));
  }

  version(setting: SettingDefinition | string): number {
    return this.#state.row(this.partnerId ?? OWN, this.#nameOf(setting))?.version ?? 0;
  }

  #nameOf(setting: SettingDefinition | string): string {
    return typeof setting === 'string' ? setting : this.#values.definitions.require(setting).name;
  }

  #read(setting: SettingDefinition | string): unknown {
    const text = this.text(setting);
    if (text === undefined) return undefined;
    const declared = this.#values.definitions.get(this.#nameOf(setting));
    const value = declared ? declared.read(text) : text;
    // Freezing a Date does not stop its setters, so each reader gets its own.
    if (!declared?.holdsDates) this.#memo.set(setting, value);
    return value;
  }
}
