// A batch validator judges a write as a whole, and whoever imports a file needs to know which of its rows to look at.
import { amended, type SettingViolation } from '../../../model/violation';
import type { Step } from '../plan/locate';
import type { Plan } from '../plan/plan';
import type { LevelChange } from './level-changes';

/** The list is bounded, as each of thousands of levels may have such a violation. */
const MOST_ROWS = 1000;

export const comesFromFile = ({ steps }: Plan): boolean => steps[0]?.change.row !== undefined;

/**
 * Adds to the violation the file's rows that change one of the names at its level. If no row does, it adds all rows that change that level.
 * `row` is the first of the rows, `params.rows` lists them, and `params.rowCount` counts them.
 * @param names - The names that the validator declares, or else the names that it has read.
 */
export function withConcernedRows(
  violation: SettingViolation,
  names: ReadonlySet<string>,
  { changed, updates }: LevelChange,
  plan: Plan,
): SettingViolation {
  const ofLevel = [...changed.values(), ...updates];
  // A batch validator also runs for the domain when only its partners' rows change.
  const steps: readonly Step[] = ofLevel.length > 0 ? ofLevel : plan.steps;
  const named = steps.filter(({ name }) => names.has(name));
  const found = new Set((named.length > 0 ? named : steps).flatMap(({ change }) => change.row ?? []));
  const rows = [...found].sort((a, b) => a - b);
  const params = { ...violation.params, rows: rows.slice(0, MOST_ROWS), rowCount: rows.length };
  return amended(violation, { row: rows[0] ?? null, params });
}
