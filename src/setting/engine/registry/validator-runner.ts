import { isThenable } from '../../../rules/objects';
import { worded } from '../../model/messages';
import { SettingError } from '../../model/setting-error';
import { type Finding, isBlocker, violationAt } from '../../model/violation';
import type { Deadline } from '../../support/deadline';
import { log, messageOf } from '../../support/log';
import type { Telemetry } from '../../support/telemetry';
import { UnreadableValueError } from './declared';
import { Findings, type ValidatorCall } from './validator-calls';
import type { SettingValidationContext, SettingValidationResult } from './validator.types';

interface Outcome {
  findings: readonly Finding[];
  /** Present when the validator itself failed. */
  fault?: { error: unknown };
}

/** Keeps what validators say from giving values away. */
export interface Screen {
  /** The runner calls this before it makes each call. */
  watch(call: ValidatorCall): void;
  /** What the caller may be told of a finding of this call. */
  forCaller(finding: Finding, call: ValidatorCall): Finding;
  forLog(text: string): string;
}

/** Outside a write there is nothing to hide, as a validator gets only the values that the host hands to it. */
const NO_SCREEN: Screen = { watch: () => undefined, forCaller: (finding) => finding, forLog: (text) => text };

/** A validator has read a setting whose rows are not loaded. The validator has not failed, and is called again once they are loaded. */
export class NotLoadedError extends Error {}

/** Calls the validators of one write. Whatever goes wrong inside a validator, the result is a refusal. */
export class ValidatorRunner {
  /** The first exception that a validator threw. */
  cause: unknown;
  private readonly logged = new Set<string>();

  constructor(
    private readonly deadline: Deadline,
    private readonly timeoutMs: number,
    private readonly screen: Screen = NO_SCREEN,
    /** How long the write has so far been kept waiting by other writes. That does not count towards a validator's time-out. */
    private readonly waitedMs: () => number = () => 0,
    private readonly telemetry?: Telemetry,
  ) {}

  /** Makes the calls in order, up to and including the first that blocks. */
  async run(calls: readonly ValidatorCall[], context: SettingValidationContext): Promise<Finding[]> {
    const findings: Finding[] = [];
    for (const call of calls) {
      await this.deadline.giveWay();
      this.screen.watch(call);
      const outcome = await this.invoke(call, context);
      if (outcome.fault) this.report(call, outcome.fault.error);
      if (outcome.findings.length === 0 || (await this.failsWithoutEdit(call, outcome, context))) continue;
      const earlierMessages = new Set(findings.map(({ message }) => message));
      const shown = outcome.findings.map((finding) => this.screen.forCaller(finding, call));
      findings.push(...shown.filter((finding) => isBlocker(finding) || !earlierMessages.has(finding.message)));
      if (outcome.findings.some(isBlocker)) break;
    }
    return findings;
  }

  /** Whether the validator says the same of the stored row without the edit. Such a fault does not block the edit. */
  private async failsWithoutEdit(
    call: ValidatorCall,
    outcome: Outcome,
    context: SettingValidationContext,
  ): Promise<boolean> {
    if (!call.unedited || (outcome.fault && call.recategorises)) return false;
    return (await this.invoke(call.unedited, context)).findings[0]?.message === outcome.findings[0]?.message;
  }

  private invoke(call: ValidatorCall, context: SettingValidationContext): Promise<Outcome> {
    if (!this.telemetry || call.builtIn) return this.attempt(call, context);
    return this.telemetry.validator(
      call,
      () => this.attempt(call, context),
      ({ findings, fault }) => (fault ? 'failed' : findings.some(isBlocker) ? 'refused' : 'passed'),
    );
  }

  private async attempt(call: ValidatorCall, context: SettingValidationContext): Promise<Outcome> {
    this.deadline.throwIfExpired();
    try {
      const answer = call.invoke(context);
      return { findings: readAnswer(call, isThenable(answer) ? await this.withTimeout(call, answer) : answer) };
    } catch (error) {
      this.deadline.throwIfExpired();
      if (error instanceof NotLoadedError) throw error;
      if (error instanceof UnreadableValueError) return { findings: [unreadable(call, error)] };
      return { findings: [validatorFailure(call)], fault: { error } };
    }
  }

  /** A time-out ends the whole write: the validator may still be using its transaction. */
  private async withTimeout(call: ValidatorCall, answer: PromiseLike<unknown>): Promise<unknown> {
    let waitedMs = this.waitedMs();
    const onTimeout = (): void => {
      const extraMs = this.waitedMs() - waitedMs;
      waitedMs += extraMs;
      if (extraMs > 0) timer = setTimeout(onTimeout, extraMs);
      else this.deadline.expire(this.timeoutError(call));
    };
    let timer = setTimeout(onTimeout, this.timeoutMs);
    try {
      return await this.deadline.race(answer);
    } finally {
      clearTimeout(timer);
    }
  }

  private timeoutError(call: ValidatorCall): SettingError {
    const limit = `${this.timeoutMs} ms (limits.validatorTimeoutMs)`;
    log.error(`The validator ${call.label} took more than ${limit}.`);
    const finding = { code: 'VALIDATOR_FAILED', message: `A validator took more than ${limit}. Nothing was saved.` };
    return new SettingError('INTERNAL_SERVER_ERROR', finding.message, [violationAt(call, finding)]);
  }

  private report(call: ValidatorCall, error: unknown): void {
    this.cause ??= error;
    if (this.logged.has(call.label)) return;
    this.logged.add(call.label);
    log.error(
      `The validator ${call.label} failed: ${this.screen.forLog(messageOf(error))}`,
      error instanceof Error ? this.screen.forLog(error.stack ?? '') : undefined,
    );
  }
}

function readAnswer(call: ValidatorCall, answer: unknown): readonly Finding[] {
  if (answer instanceof Findings) return answer.list.map((finding) => ({ ...finding, fromHost: true }));
  if (typeof answer !== 'object' || answer === null || !('valid' in answer)) {
    throw new TypeError('It returned no result. Return { valid: true } or { valid: false, error }.');
  }
  // A promise is truthy, so a forgotten `await` would let every value through.
  if (isThenable(answer.valid)) throw new TypeError('Its "valid" is a promise. Await it.');

  const { valid, error, severity, code } = answer as SettingValidationResult;
  if (valid && !(severity === 'WARNING' && error)) return [];
  const fallback = call.name === null ? 'Batch validation failed' : `Validation failed for setting: ${call.name}`;
  return [
    {
      code: code ?? 'INVALID',
      message: typeof error === 'string' && error !== '' ? error : fallback,
      fromHost: true,
      severity: severity === 'WARNING' ? 'WARNING' : 'BLOCKER',
    },
  ];
}

/**
 * A validator has read a stored value that is not of its type. A cross validator that is registered for that setting runs again when
 * the value is repaired, so a warning is enough. Any other validator might never run again, so it blocks the write.
 */
function unreadable({ reads }: ValidatorCall, { setting }: UnreadableValueError): Finding {
  const params = { other: setting };
  return {
    code: 'UNREADABLE',
    severity: reads?.includes(setting) ? 'WARNING' : 'BLOCKER',
    ...worded('This could not be checked against {other}, whose value is not of its type. Correct that one.', params),
    params,
  };
}

export function validatorFailure(call: ValidatorCall): Finding {
  const name = call.name ?? 'The change';
  return {
    code: 'VALIDATOR_FAILED',
    ...worded("{name} could not be validated, so nothing was saved. The server's log has the cause.", { name }),
  };
}
