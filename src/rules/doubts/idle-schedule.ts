import { judgeCron } from '../catalogue/cron';
import { own } from '../objects';
import type { RuleIssue } from '../result';

/**
 * Whether the issue is about a schedule that never runs, and whose months are a range or have a step, as in `0 0 31 4-6/2 *`.
 * Release 0.2.0 accepts such a schedule as a default, so such a default earns a warning and does not stop the start.
 * @param whole - The value that the issue's path leads into.
 */
export function isIdleSchedule({ code, path }: RuleIssue, whole: unknown): boolean {
  if (code !== 'CRON') return false;
  const text = path.reduce((part, key) => own(part as Record<string, unknown>, key), whole);
  return typeof text === 'string' && judgeCron(text).fault === 'never' && /[-/]/.test(monthsIn(text));
}

const monthsIn = (schedule: string): string => schedule.trim().split(/\s+/).at(-2) ?? '';
