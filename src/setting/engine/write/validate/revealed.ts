import type { Inheritance } from '../../read/inheritance';
import type { Step } from '../plan/locate';
import type { Plan } from '../plan/plan';

/** The rows that come back into force as a write lifts a lock. The rules may have changed while they were hidden. */
export function revealedSteps({ steps, proposed }: Plan, inheritance: Inheritance): Step[] {
  const lifted = new Map<string, Step>();
  for (const step of steps) if (step.before?.locked) lifted.set(step.before.name, step);
  if (lifted.size === 0) return [];

  const written = new Set(steps.map(({ after }) => after));
  return proposed
    .rowsNamed(new Set(lifted.keys()))
    .filter((row) => !written.has(row) && inheritance.rowInForce(proposed, row.level, row.name) === row)
    .map((row) => {
      const { index, row: line } = (lifted.get(row.name) as Step).change;
      return { level: row.level, name: row.name, after: row, change: { kind: 'stored', index, row: line } };
    });
}
