import type { StandardSchemaV1 } from '@standard-schema/spec';
import type { RuleContext } from './context';
import { isRecord, isThenable } from './objects';
import type { RuleData, RuleOptions, Severity } from './schema-data';

export const VENDOR = 'nestjs-setting-base';

interface Verdict {
  valid: boolean;
  error?: string;
  severity?: Severity;
  code?: string;
  /** The keys that lead to the faulty part of the value. */
  path?: readonly string[];
}

/** What a custom rule returns. `true` accepts the value, and `false` or a message refuses it. */
export type CustomAnswer = boolean | string | Verdict | readonly Verdict[];

export interface CustomRule<T> extends RuleOptions {
  /** The code of the issues that the rule reports. @defaultValue 'CUSTOM' */
  code?: string;
  /** Calls `check` for an empty value too: null, undefined or ''. */
  runOnEmpty?: boolean;
  check(value: T, context: RuleContext): CustomAnswer | Promise<CustomAnswer>;
}

export interface CustomRuleData extends RuleData {
  /** The code of the issues that the rule reports. */
  as?: string;
  runOnEmpty?: boolean;
  /** Absent after a trip through JSON. */
  check?: CustomRule<unknown>['check'];
}

export function customRule<T>(given: CustomRule<T> | CustomRule<T>['check'], options?: RuleOptions): CustomRuleData {
  const rule: CustomRule<T> = typeof given === 'function' ? { check: given } : given;
  if (typeof rule?.check !== 'function')
    throw new TypeError('A custom rule is a function, or an object with a "check" function.');
  const { code, runOnEmpty, severity, message } = rule;
  const check: CustomRuleData['check'] = (value, context) => rule.check(value as T, context);
  return { code: 'CUSTOM', as: code, runOnEmpty, severity, message, ...options, check };
}

export function standardRule(schema: StandardSchemaV1): CustomRuleData {
  const answerOf = ({ issues }: StandardSchemaV1.Result<unknown>): CustomAnswer =>
    issues === undefined ||
    (issues.length > 0 &&
      issues.map(({ message, path = [] }) => ({
        valid: false,
        error: `{name}: ${message}`,
        path: path.map((segment) => String(typeof segment === 'object' ? segment.key : segment)),
      })));
  return customRule({
    code: 'SCHEMA',
    check(value, { inSetting, budget }) {
      const standard = schema['~standard'];
      const options = standard.vendor === VENDOR ? { libraryOptions: { inSetting, budget } } : undefined;
      // The schema gets a copy, because some libraries fill in defaults in place.
      const result = standard.validate(structuredClone(value), options);
      return isThenable(result) ? Promise.resolve(result).then(answerOf) : answerOf(result);
    },
  });
}

/** The failures that a custom rule reports. An answer of any other shape throws, so that it cannot count as a pass. */
export function failuresIn(answer: unknown): Verdict[] {
  if (Array.isArray(answer)) return answer.flatMap(failuresIn);
  if (typeof answer === 'boolean') return answer ? [] : [{ valid: false }];
  if (typeof answer === 'string') return [{ valid: false, error: answer }];
  if (!isRecord(answer) || typeof answer.valid !== 'boolean') {
    throw new TypeError('A custom rule must return true, false, a message, or { valid, error }.');
  }
  return answer.valid ? [] : [answer as unknown as Verdict];
}
