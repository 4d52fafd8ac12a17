import type { Caller } from '../../core/caller';
import type { Finding } from '../../core/violation';
import type { DomainState } from '../../read/domain-state';
import type { DefinitionCatalog } from '../../registry/definition-catalog';

/** Keeps a write's messages from telling of other settings, where the caller may read only those of its own levels. */
export class HiddenSettings {
  /** The host's code has read one, and may quote it from here on. */
  wereRead = false;

  constructor(
    private readonly caller: Caller,
    private readonly definitions: DefinitionCatalog,
  ) {}

  /** For a state that the host's code gets to read. */
  observe(state: DomainState): DomainState {
    return this.caller.readsOwnOnly ? state.observed((name) => void (this.wereRead ||= this.among([name]))) : state;
  }

  /** @param names - Undefined stands for all. */
  among(names: readonly string[] | undefined): boolean {
    const { caller, definitions } = this;
    return caller.readsOwnOnly && (names?.some((name) => !definitions.access.canRead(caller, name)) ?? true);
  }
}

/** @param name - The setting that the caller has written. */
export function withoutDetails({ code, severity }: Finding, name = 'This'): Finding {
  if (code === 'VALIDATOR_FAILED') return { code, message: `${name} could not be validated, so nothing was saved.` };
  return { code: 'INVALID', severity, message: `${name} does not agree with a setting that you may not read.` };
}
