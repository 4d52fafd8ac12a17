import type { SettingSnapshot } from '../registry/snapshot';
import { OWN } from '../store/setting-row';
import type { DomainState, Level } from './domain-state';

export class SnapshotView implements SettingSnapshot {
  readonly domainId: string;
  readonly revision: number;
  // Truly private: the rows are shared with every other reader in the process.
  readonly #own: Level;
  readonly #overrides: Level | undefined;

  constructor(
    state: DomainState,
    readonly partnerId: string | undefined,
  ) {
    this.domainId = state.domainId;
    this.revision = state.revision;
    this.#own = state.level(OWN);
    this.#overrides = partnerId === undefined ? undefined : state.level(partnerId);
    Object.freeze(this);
  }

  get(name: string): unknown {
    return this.text(name);
  }

  text(name: string): string | undefined {
    return this.#overrides?.get(name)?.value ?? this.#own.get(name)?.value ?? undefined;
  }
}
