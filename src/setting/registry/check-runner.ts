import { isThenable } from '../../rules/objects';
import type { Deadline } from '../core/deadline';
import { log, messageOf } from '../core/log';
import { SettingError } from '../core/setting-error';
import { type Finding, isBlocker, violationAt } from '../core/violation';
import { type Check, Findings } from './checks';
import { UnreadableValueError } from './declared';
import type { SettingValidationContext, SettingValidationResult } from './validator.types';

interface Outcome {
  findings: readonly Finding[];
  /** Present when the validator itself failed. */
  fault?: { error: unknown };
}

/** Takes secrets out of a text. With `about`, the text is for a client, and is about those settings. */
export type Redactor = (text: string, about?: readonly string[]) => string;

/** Calls the validators of one write. Whatever goes wrong inside one, the result is a refusal. */
export class CheckRunner {
  /** The first exception that a validator threw. */
  cause: unknown;
  private readonly logged = new Set<string>();

  constructor(
    private readonly deadline: Deadline,
    private readonly timeoutMs: number,
    private readonly redact: Redactor = (text) => text,
  ) {}

  /** Runs the checks in order, up to and including the first that blocks. */
  async run(checks: readonly Check[], context: SettingValidationContext): Promise<Finding[]> {
    const findings: Finding[] = [];
    for (const check of checks) {
      await this.deadline.giveWay();
      const outcome = await this.call(check, context);
      if (outcome.fault) this.report(check, outcome.fault.error);
      if (outcome.findings.length === 0 || (await this.wasAlreadySo(check, outcome, context))) continue;
      const about = check.reads ?? (check.name === null ? [...(context.changed ?? [])] : [check.name]);
      const said = new Set(findings.map(({ message }) => message));
      const told = outcome.findings.map((finding) => ({ ...finding, message: this.redact(finding.message, about) }));
      findings.push(...told.filter((finding) => isBlocker(finding) || !said.has(finding.message)));
      if (outcome.findings.some(isBlocker)) break;
    }
    return findings;
  }

  /** A complaint that the stored row earns without the edit is not the edit's fault. */
  private async wasAlreadySo(check: Check, outcome: Outcome, context: SettingValidationContext): Promise<boolean> {
    if (!check.unedited || (outcome.fault && check.recategorises)) return false;
    return (await this.call(check.unedited, context)).findings[0]?.message === outcome.findings[0]?.message;
  }

  private async call(check: Check, context: SettingValidationContext): Promise<Outcome> {
    this.deadline.throwIfExpired();
    try {
      const answer = check.call(context);
      return { findings: findingsOf(check, isThenable(answer) ? await this.inTime(check, answer) : answer) };
    } catch (error) {
      this.deadline.throwIfExpired();
      if (error instanceof UnreadableValueError) return { findings: [unreadable(check, error)] };
      return { findings: [failure(check)], fault: { error } };
    }
  }

  /** A time-out ends the whole write: the validator may still be using its transaction. */
  private async inTime(check: Check, answer: PromiseLike<unknown>): Promise<unknown> {
    const timer = setTimeout(() => {
      const limit = `${this.timeoutMs} ms (limits.validatorTimeoutMs)`;
      log.error(`The validator ${check.label} took more than ${limit}.`);
      const finding = { ...failure(check), message: `A validator took more than ${limit}. Nothing was saved.` };
      this.deadline.expire(new SettingError('INTERNAL_SERVER_ERROR', finding.message, [violationAt(check, finding)]));
    }, this.timeoutMs);
    try {
      return await this.deadline.race(answer);
    } finally {
      clearTimeout(timer);
    }
  }

  private report(check: Check, error: unknown): void {
    this.cause ??= error;
    if (this.logged.has(check.label)) return;
    this.logged.add(check.label);
    log.error(
      `The validator ${check.label} failed: ${this.redact(messageOf(error))}`,
      error instanceof Error ? this.redact(error.stack ?? '') : undefined,
    );
  }
}

function findingsOf(check: Check, answer: unknown): readonly Finding[] {
  if (answer instanceof Findings) return answer.list;
  if (typeof answer !== 'object' || answer === null || !('valid' in answer)) {
    throw new TypeError('It returned no result. Return { valid: true } or { valid: false, error }.');
  }
  // A promise is truthy, so a forgotten `await` would let every value through.
  if (isThenable(answer.valid)) throw new TypeError('Its "valid" is a promise. Await it.');

  const { valid, error, severity, code } = answer as SettingValidationResult;
  if (valid && !(severity === 'WARNING' && error)) return [];
  const fallback = check.name === null ? 'Batch validation failed' : `Validation failed for setting: ${check.name}`;
  return [
    {
      code: code ?? 'INVALID',
      message: typeof error === 'string' && error !== '' ? error : fallback,
      severity: severity === 'WARNING' ? 'WARNING' : 'BLOCKER',
    },
  ];
}

/** A cross validator runs again when that value is repaired, so it can be passed over. No other is sure to. */
function unreadable({ reads }: Check, { setting }: UnreadableValueError): Finding {
  const passedOver = reads?.includes(setting);
  return {
    code: 'UNREADABLE',
    severity: passedOver ? 'WARNING' : 'BLOCKER',
    message: `This could not be checked against ${setting}, whose value is not of its type. Correct that one.`,
    params: { other: setting },
  };
}

function failure({ name }: Check): Finding {
  return {
    code: 'VALIDATOR_FAILED',
    message: `${name ?? 'The change'} could not be validated, so nothing was saved. The server's log has the cause.`,
  };
}
