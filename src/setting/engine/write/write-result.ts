import { partnerIdOf, toSettingLevel } from '../../model/level';
import type { SettingChangeResult, SettingDiff } from '../../model/results';
import { Pace } from '../../support/pace';
import type { WriteOutcome } from '../../support/telemetry';
import type { EffectiveValues } from '../read/effective-values';
import type { ListedLevels } from '../read/level-directory';
import { actionOf, affectedRow, lockChangeOf } from '../store/setting-row';
import type { Step } from './plan/locate';
import type { WritePlan } from './plan/write-planner';

/** Only a dry run's result can hold blockers. Any other write throws them as an error. */
export interface WriteResult extends WritePlan {
  applied: boolean;
  values: EffectiveValues;
  listed: ListedLevels;
}

export async function toChangeResult(result: WriteResult): Promise<SettingChangeResult> {
  const { applied, current, proposed, steps, violations, values } = result;
  const changes = await new Pace().collect(steps, (step) => toDiff(step, values));
  return { applied, revision: (applied ? proposed : current).revision, changes, violations };
}

export function outcomeForTelemetry({ applied, current, proposed, steps }: WriteResult): WriteOutcome {
  const outcome = !applied ? 'dry_run' : steps.length > 0 ? 'saved' : 'unchanged';
  return { outcome, revision: (applied ? proposed : current).revision, changes: steps.length };
}

export function toDiff(step: Step, values: EffectiveValues): SettingDiff {
  return {
    name: step.name,
    previousName: step.before && step.before.name !== step.name ? step.before.name : null,
    partnerDomainId: partnerIdOf(step.level) ?? null,
    level: toSettingLevel(step.level),
    action: actionOf(step),
    before: step.after && values.isSecret(step.after) ? null : values.shown(step.before),
    after: values.shown(step.after),
    secret: values.isSecret(affectedRow(step)),
    ...(lockChangeOf(step) !== undefined && { locked: lockChangeOf(step) }),
  };
}
