import type { Severity } from './schema-data';

export interface RuleIssue {
  code: string;
  severity: Severity;
  message: string;
  /** Place inside a JSON value. */
  path: string[];
  /** The rule's settings, such as `{ min: 1, max: 1000 }`. */
  params: Record<string, unknown>;
}

export interface RuleResult {
  /** True when nothing blocks. There may still be warnings. */
  valid: boolean;
  /** The worst among the issues. */
  severity?: Severity;
  /** The first message of that severity. */
  message?: string;
  issues: RuleIssue[];
}

export type ParseResult<T> = RuleResult & ({ valid: true; value: T } | { valid: false; value?: undefined });

export function resultOf(issues: RuleIssue[]): RuleResult {
  const worst = issues.find(({ severity }) => severity === 'BLOCKER') ?? issues[0];
  return { valid: worst?.severity !== 'BLOCKER', severity: worst?.severity, message: worst?.message, issues };
}

export function combineResults(...results: readonly RuleResult[]): RuleResult {
  return resultOf(results.flatMap(({ issues }) => issues));
}

/** Thrown by `parse`. */
export class RuleError extends Error {
  override readonly name: string = 'RuleError';
  readonly issues: RuleIssue[];

  constructor({ message, issues }: RuleResult) {
    super(message);
    this.issues = issues;
  }
}
