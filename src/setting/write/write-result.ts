import { partnerIdOf } from '../core/level';
import type { SettingViolation } from '../core/violation';
import type { EffectiveValues } from '../read/effective-values';
import type { Partners } from '../read/partner-directory';
import { actionOf, rowOf, type SettingAction } from '../store/setting-row';
import type { WritePlan } from './plan/write-planner';

/** Unless it is a dry run, its violations are warnings only: a blocker is an error. */
export interface WriteResult extends WritePlan {
  applied: boolean;
  values: EffectiveValues;
  partners: Partners;
}

export interface SettingDiff {
  name: string;
  /** Set by a rename. */
  previousName: string | null;
  partnerDomainId: string | null;
  action: SettingAction;
  /** Null for a secret, as is `after`. */
  before: string | null;
  after: string | null;
  secret: boolean;
}

export interface SettingChangeResult {
  /** False for a dry run. */
  applied: boolean;
  /** The domain's revision after the write. For a dry run, the one that it was judged against. */
  revision: number;
  /** What changed, or would change. */
  changes: SettingDiff[];
  violations: SettingViolation[];
}

export function summaryOf({ applied, current, proposed, steps, violations, values }: WriteResult): SettingChangeResult {
  return {
    applied,
    revision: (applied ? proposed : current).revision,
    changes: steps.map((step) => ({
      name: step.name,
      previousName: step.before && step.before.name !== step.name ? step.before.name : null,
      partnerDomainId: partnerIdOf(step.level) ?? null,
      action: actionOf(step),
      before: step.after && values.isSecret(step.after) ? null : values.shown(step.before),
      after: values.shown(step.after),
      secret: values.isSecret(rowOf(step)),
    })),
    violations,
  };
}
