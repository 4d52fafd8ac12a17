import type { Caller } from '../../core/caller';
import type { Finding } from '../../core/violation';
import type { DomainState } from '../../read/domain-state';
import type { DefinitionCatalog } from '../../registry/definition-catalog';
import type { CrossValidationCall } from './cross-validation';

/** Keeps a write's messages from telling of settings that the caller may not read. */
export class HiddenSettings {
  /** The caller may read only its own levels' settings, and the host's code has read another. It may quote that from here on. */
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

  /** What the caller may be told of a finding of a rule between settings or of a cross validator, and the setting to name for it. */
  ofCrossCall(call: CrossValidationCall, finding: Finding): { name: string; finding: Finding } {
    if (this.among(call.about) || (this.wereRead && !call.builtIn)) {
      return { name: call.cause, finding: withoutDetails(finding, call.cause) };
    }
    // Any other caller may know of every setting, though not of a value that needs a privilege. A validator may quote one.
    const mayQuote = call.reads?.some((name) => !this.definitions.access.canRead(this.caller, name));
    const replace = mayQuote && finding.code !== 'VALIDATOR_FAILED';
    return { name: call.name, finding: replace ? { ...finding, message: disagreement(call.name) } : finding };
  }
}

/** @param name - The setting that the caller has written. */
export function withoutDetails({ code, severity }: Finding, name = 'This'): Finding {
  if (code === 'VALIDATOR_FAILED') return { code, message: `${name} could not be validated, so nothing was saved.` };
  return { code: 'INVALID', severity, message: disagreement(name) };
}

function disagreement(name: string): string {
  return `${name} does not agree with a setting that you may not read.`;
}
