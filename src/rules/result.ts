import type { Severity } from './schema-data';

export interface RuleIssue {
  code: string;
  severity: Severity;
  message: string;
  /** The keys that lead to the faulty part of a JSON value. Empty if the whole value is meant. */
  path: string[];
  /** The rule's parameters, such as `{ min: 1, max: 1000 }`. */
  params: Record<string, unknown>;
}

export interface RuleResult {
  /** True when nothing blocks. There may still be warnings. */
  valid: boolean;
  /** The worst severity among the issues. Undefined if there are none. */
  severity?: Severity;
  /** The message of the first issue that has the worst severity. */
  message?: string;
  issues: RuleIssue[];
}

export type ParseResult<T> = RuleResult & ({ valid: true; value: T } | { valid: false; value?: undefined });

export function summarizeIssues(issues: RuleIssue[]): RuleResult {
  const worst = issues.find(({ severity }) => severity === 'BLOCKER') ?? issues[0];
  return { valid: worst?.severity !== 'BLOCKER', severity: worst?.severity, message: worst?.message, issues };
}

export function combineResults(...results: readonly RuleResult[]): RuleResult {
  return summarizeIssues(results.flatMap(({ issues }) => issues));
}

/** `parse` and `parseAsync` throw this error when a rule refuses the value. */
export class RuleError extends Error {
  override readonly name: string = 'RuleError';
  readonly issues: RuleIssue[];

  constructor({ message, issues }: RuleResult) {
    super(message);
    this.issues = issues;
  }
}
