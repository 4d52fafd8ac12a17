import { DOMAIN, type Level } from '../../../model/level';
import type { DomainState } from '../../read/domain-state';
import type { SettingDefinition } from '../../registry/definition';
import type { SettingSnapshot } from '../../registry/snapshot';
import type { ValidatorCall } from '../../registry/validator-calls';

/** What one validator has read in a write. It may keep a value from one call, and quote it in a later one. */
export interface Reads {
  names: Set<string>;
  /** Those of the names that it has read as they are for the domain itself, or may have. */
  ofDomain: Set<string>;
  /** What `SettingService` answers it from. A state keeps what has been read from it, so each validator needs its own. */
  state?: DomainState;
}

/** Notes which settings each validator of a write reads, from `context.proposed` or from `SettingService`. */
export class ValidatorReads {
  /** The call that is being made. A write makes one at a time. */
  running: ValidatorCall | undefined;
  private readonly bySource = new Map<object | undefined, Reads>();

  /** @param current - The domain before the write. */
  constructor(private readonly current: DomainState) {}

  of(call: ValidatorCall | undefined): Reads {
    const reads = this.bySource.get(call?.source) ?? { names: new Set<string>(), ofDomain: new Set<string>() };
    this.bySource.set(call?.source, reads);
    return reads;
  }

  /** What any of the host's code has read. */
  get all(): string[] {
    return [...this.bySource.values()].flatMap(({ names }) => [...names]);
  }

  /** The same snapshot, for `context.proposed` at this level. */
  observe(snapshot: SettingSnapshot, level: Level): SettingSnapshot {
    const noted = <Setting extends SettingDefinition | string>(setting: Setting): Setting => {
      note(this.of(this.running), typeof setting === 'string' ? setting : setting.name, level);
      return setting;
    };
    return Object.freeze({
      domainId: snapshot.domainId,
      partnerId: snapshot.partnerId,
      revision: snapshot.revision,
      get: (setting: SettingDefinition | string) => snapshot.get(noted(setting) as string),
      text: (setting: SettingDefinition | string) => snapshot.text(noted(setting)),
      version: (setting: SettingDefinition | string) => snapshot.version(setting),
    });
  }

  /** The state that `SettingService` reads from inside the running validator. */
  stateForService(): DomainState {
    const reads = this.of(this.running);
    return (reads.state ??= this.current.observed((name) => note(reads, name, DOMAIN)));
  }
}

function note(reads: Reads, name: string, level: Level): void {
  reads.names.add(name);
  if (level === DOMAIN) reads.ofDomain.add(name);
}
