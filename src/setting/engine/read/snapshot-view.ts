import { DOMAIN, type Level, PARTNER, partnerIdOf, type Viewpoint } from '../../model/level';
import type { SettingDefinition } from '../registry/definition';
import type { DefinitionCatalog } from '../registry/definition-catalog';
import type { SettingSnapshot } from '../registry/snapshot';
import type { DomainState } from './domain-state';
import { BYTES_OF, type Memo } from './views';

/** What a snapshot needs of `EffectiveValues`. */
interface Values {
  readonly definitions: DefinitionCatalog;
  text(state: DomainState, level: Level, name: string): string | undefined;
  value(state: DomainState, level: Level, name: string): unknown;
  readerAt(state: DomainState, level: Level): Pick<SettingSnapshot, 'get'>;
}

export class SnapshotView implements SettingSnapshot {
  readonly domainId: string;
  readonly partnerId: string | undefined;
  readonly revision: number;
  // These fields are hidden at run time too, as their objects are shared with every other reader in the process.
  readonly #state: DomainState;
  readonly #at: Viewpoint;
  readonly #values: Values;
  readonly #memo: Memo;

  constructor(state: DomainState, at: Viewpoint, values: Values, memo: Memo) {
    this.domainId = state.domainId;
    this.partnerId = partnerIdOf(typeof at === 'string' ? at : (at.get(PARTNER) ?? DOMAIN));
    this.revision = state.revision;
    this.#state = state;
    this.#at = at;
    this.#values = values;
    this.#memo = memo;
    Object.freeze(this);
  }

  get<Value>(setting: SettingDefinition<Value> | string): Value {
    const known = this.#memo.get(setting);
    return (known === undefined ? this.#read(setting) : known) as Value;
  }

  text(setting: SettingDefinition | string): string | undefined {
    const name = this.#registeredName(setting);
    return this.#values.text(this.#state, this.#levelFor(name), name);
  }

  version(setting: SettingDefinition | string): number {
    const name = this.#registeredName(setting);
    return this.#state.row(this.#levelFor(name), name)?.version ?? 0;
  }

  #levelFor(name: string): Level {
    return this.#values.definitions.levels.resolve(this.#at, name);
  }

  #registeredName(setting: SettingDefinition | string): string {
    return typeof setting === 'string' ? setting : this.#values.definitions.require(setting).name;
  }

  #read(setting: SettingDefinition | string): unknown {
    const name = this.#registeredName(setting);
    const level = this.#levelFor(name);
    // A snapshot of several levels keeps no values, as each level's own view keeps them.
    if (typeof this.#at !== 'string')
      return this.#values.readerAt(this.#state, level).get(setting as SettingDefinition);
    const value = this.#values.value(this.#state, level, name);
    if (value === undefined || this.#values.definitions.get(name)?.holdsDates) return value;
    this.#memo.set(setting, value);
    this.#state.views.add(BYTES_OF.memoEntry);
    return value;
  }
}
