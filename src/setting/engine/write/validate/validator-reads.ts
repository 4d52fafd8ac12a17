import { DOMAIN, type Level } from '../../../model/level';
import type { DomainState } from '../../read/domain-state';
import type { SettingDefinition } from '../../registry/definition';
import type { SettingSnapshot } from '../../registry/snapshot';
import type { ValidatorCall } from '../../registry/validator-calls';

/** What one validator has read in a write. The validator may keep a value from one call, and quote it in a later call. */
export interface Reads {
  names: Set<string>;
  /** The names that the validator has read, or may have read, at the domain's own level. */
  ofDomain: Set<string>;
  /** The state from which `SettingService` answers this validator. A state caches its reads, so each validator needs its own. */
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

  /** The names that any of the host's code has read. */
  get all(): string[] {
    return [...this.bySource.values()].flatMap(({ names }) => [...names]);
  }

  /** Wraps the snapshot for `context.proposed` at this level, so that its reads are noted. */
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
