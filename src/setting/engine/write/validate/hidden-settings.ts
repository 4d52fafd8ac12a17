import { CATALOGUE } from '../../../../rules/catalogue';
import type { Caller } from '../../../model/caller';
import type { Level } from '../../../model/level';
import { worded } from '../../../model/messages';
import type { Finding, Message } from '../../../model/violation';
import type { DomainState } from '../../read/domain-state';
import type { EffectiveValues } from '../../read/effective-values';
import type { SettingSnapshot } from '../../registry/snapshot';
import type { ValidatorCall } from '../../registry/validator-calls';
import { type Screen, validatorFailure } from '../../registry/validator-runner';
import type { Plan } from '../plan/plan';
import { touchedNames } from './level-changes';
import { Redactor } from './redactor';
import { ValidatorReads } from './validator-reads';

export interface CrossValidationCall extends ValidatorCall {
  name: string;
  /** The changed setting that makes the call run. */
  cause: string;
  /** Every setting that the call's messages may name. */
  about: readonly string[];
}

/**
 * Keeps a write's findings from revealing values that the caller may not see. If a validator of any kind has read such a value, its
 * message is replaced. A secret is only cut out of the message. No caller may see a secret, so replacing would hide that message from everyone.
 */
export class HiddenSettings implements Screen {
  private readonly reads: ValidatorReads;
  private readonly redactor: Redactor;
  /** False where every value may be shown to this caller, so that it does not matter what a validator reads. */
  private readonly watches: boolean;
  /** The names of the rows that a batch validator is handed. */
  private written: ReadonlySet<string> | undefined;

  /** @param current - The domain before the write. */
  constructor(
    private readonly caller: Caller,
    private readonly current: DomainState,
    private readonly plan: Plan,
    private readonly values: EffectiveValues,
  ) {
    const { access } = values.definitions;
    this.reads = new ValidatorReads(current);
    this.redactor = new Redactor(plan, values);
    this.watches = caller.target.partnerDomain !== undefined || access.hidesAnyFrom(caller);
  }

  /** For `context.proposed`. */
  observe(snapshot: SettingSnapshot, level: Level): SettingSnapshot {
    return this.watches ? this.reads.observe(snapshot, level) : snapshot;
  }

  stateForService(): DomainState {
    return this.watches ? this.reads.stateForService() : this.current;
  }

  watch(call: ValidatorCall): void {
    this.reads.running = call;
  }

  forLog(text: string): string {
    return this.redactor.redact(text);
  }

  forCaller(finding: Finding, call: ValidatorCall): Finding {
    const read = [...(call.reads ?? call.batchNames ?? []), ...this.reads.of(call).names];
    const hidden = [...this.cannotRead(read), ...this.readBehindOverrides(call)];
    if (this.caller.readsOwnOnly && this.mayTellOfOthers(call, hidden)) {
      return withoutDetails(finding, 'cause' in call ? (call as CrossValidationCall).cause : call.name);
    }
    if (hidden.length > 0 && finding.code === 'VALIDATOR_FAILED') return validatorFailure(call);

    // Any other caller may know of every setting, so the finding keeps its code and its path unless they reveal a value.
    const known = [...read, ...(call.name === null ? (this.written ??= touchedNames(this.plan.steps)) : [call.name])];
    const said =
      hidden.length > 0 ? disagreement(call.name) : { message: this.redactor.redact(finding.message, known) };
    if (call.builtIn) return { ...finding, ...said };
    const reveals = (text: unknown): boolean => this.redactor.reveals(String(text), known, hidden);
    return {
      ...finding,
      ...said,
      code: !CATALOGUE.has(finding.code) && reveals(finding.code) ? 'INVALID' : finding.code,
      path: finding.path?.some(reveals) ? [] : finding.path,
    };
  }

  /** The setting that a finding of a rule between settings, or of a cross validator, is reported under. */
  nameFor(call: CrossValidationCall): string {
    return this.caller.readsOwnOnly && this.cannotRead(call.about).length > 0 ? call.cause : call.name;
  }

  /** Returns the names whose domain values the call has read, and which a partner's user cannot see behind that partner's overrides. */
  private readBehindOverrides(call: ValidatorCall): string[] {
    const { caller, current, values } = this;
    const isOverridden = (name: string): boolean =>
      values.inheritance.rowInForce(current, caller.target.level, name)?.level === caller.target.level;
    return caller.target.partnerDomain ? [...this.reads.of(call).ofDomain].filter(isOverridden) : [];
  }

  /** A caller who reads only its own levels may not even learn that another setting exists. */
  private mayTellOfOthers(call: ValidatorCall, hidden: readonly string[]): boolean {
    const named = 'about' in call ? (call as CrossValidationCall).about : [];
    if (hidden.length > 0 || this.cannotRead(named).length > 0) return true;
    const readsAnything = call.name === null && !call.batchNames;
    return readsAnything || (!call.builtIn && this.cannotRead(this.reads.all).length > 0);
  }

  private cannotRead(names: readonly string[]): string[] {
    return names.filter((name) => !this.values.definitions.access.canRead(this.caller, name));
  }
}

/** @param name - The setting that the caller has written. */
function withoutDetails({ code, severity }: Finding, name: string | null): Finding {
  if (code !== 'VALIDATOR_FAILED') return { code: 'INVALID', severity, ...disagreement(name) };
  return { code, ...worded('{name} could not be validated, so nothing was saved.', { name: name ?? 'This' }) };
}

function disagreement(name: string | null): Message {
  return worded('{name} does not agree with a setting that you may not read.', { name: name ?? 'This' });
}
