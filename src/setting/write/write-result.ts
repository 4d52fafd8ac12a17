import { partnerIdOf, toSettingLevel } from '../core/level';
import type { SettingChangeResult, SettingDiff } from '../core/results';
import type { WriteOutcome } from '../core/telemetry';
import type { EffectiveValues } from '../read/effective-values';
import type { ListedLevels } from '../read/level-directory';
import { actionOf, lockChangeOf, rowOf } from '../store/setting-row';
import type { WritePlan } from './plan/write-planner';

/** Unless it is a dry run, its violations are warnings only: a blocker is an error. */
export interface WriteResult extends WritePlan {
  applied: boolean;
  values: EffectiveValues;
  listed: ListedLevels;
}

export function summaryOf({ applied, current, proposed, steps, violations, values }: WriteResult): SettingChangeResult {
  return { applied, revision: (applied ? proposed : current).revision, changes: diffsOf(steps, values), violations };
}

export function outcomeOf({ applied, current, proposed, steps }: WriteResult): WriteOutcome {
  const outcome = !applied ? 'dry_run' : steps.length > 0 ? 'saved' : 'unchanged';
  return { outcome, revision: (applied ? proposed : current).revision, changes: steps.length };
}

export function diffsOf(steps: WritePlan['steps'], values: EffectiveValues): SettingDiff[] {
  return steps.map((step) => ({
    name: step.name,
    previousName: step.before && step.before.name !== step.name ? step.before.name : null,
    partnerDomainId: partnerIdOf(step.level) ?? null,
    level: toSettingLevel(step.level),
    action: actionOf(step),
    before: step.after && values.isSecret(step.after) ? null : values.shown(step.before),
    after: values.shown(step.after),
    secret: values.isSecret(rowOf(step)),
    ...(lockChangeOf(step) !== undefined && { locked: lockChangeOf(step) }),
  }));
}
