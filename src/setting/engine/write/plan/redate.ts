import type { SettingRow } from '../../store/setting-row';
import type { WritePlan } from './write-planner';

/**
 * Returns the same plan, with its revision and its rows dated at another time. A global write is planned long before it takes its locks, and
 * history must show it after the domains' writes that came in between.
 */
export function redate(plan: WritePlan, at: number): WritePlan {
  const dated = new Map<SettingRow, SettingRow>();
  const steps = plan.steps.map((step) => {
    if (!step.after) return step;
    const after = { ...step.after, createdAt: step.before?.createdAt ?? at, updatedAt: at };
    dated.set(step.after, after);
    return { ...step, after };
  });
  return {
    ...plan,
    steps,
    revision: { ...plan.revision, at },
    proposed: plan.proposed.with(plan.proposed, [], [...dated.values()]),
    saved: new Map(Array.from(plan.saved, ([index, row]) => [index, dated.get(row) ?? row])),
  };
}
