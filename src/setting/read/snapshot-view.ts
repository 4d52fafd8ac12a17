import { type Level, partnerIdOf } from '../core/level';
import type { SettingDefinition } from '../registry/definition';
import type { DefinitionCatalog } from '../registry/definition-catalog';
import type { SettingSnapshot } from '../registry/snapshot';
import type { DomainState, Memo } from './domain-state';

/** What a snapshot needs of `EffectiveValues`. */
interface Values {
  readonly definitions: DefinitionCatalog;
  text(state: DomainState, level: Level, name: string): string | undefined;
}

export class SnapshotView implements SettingSnapshot {
  readonly domainId: string;
  readonly partnerId: string | undefined;
  readonly revision: number;
  // Truly private: these are shared with every other reader in the process.
  readonly #state: DomainState;
  readonly #level: Level;
  readonly #values: Values;
  readonly #memo: Memo;

  constructor(state: DomainState, level: Level, values: Values, memo: Memo) {
    this.domainId = state.domainId;
    this.partnerId = partnerIdOf(level);
    this.revision = state.revision;
    this.#state = state;
    this.#level = level;
    this.#values = values;
    this.#memo = memo;
    Object.freeze(this);
  }

  get<Value>(setting: SettingDefinition<Value> | string): Value {
    const known = this.#memo.get(setting);
    return (known === undefined ? this.#read(setting) : known) as Value;
  }

  text(setting: SettingDefinition | string): string | undefined {
    return this.#values.text(this.#state, this.#level, this.#nameOf(setting));
  }

  version(setting: SettingDefinition | string): number {
    return this.#state.row(this.#level, this.#nameOf(setting))?.version ?? 0;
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
