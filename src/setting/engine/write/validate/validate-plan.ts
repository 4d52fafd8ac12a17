import { setImmediate } from 'node:timers/promises';
import { isBlocker, type SettingViolation, violationLevel } from '../../../model/violation';
import { checkEach } from './check-each';
import { checkTogether } from './check-together';
import { isAmong, PlanValidation, type ValidationInput } from './plan-validation';

const MANY_STEPS = 10_000;

/** Checks each changed setting by itself, and then the settings of each level together. */
export async function validatePlan(input: ValidationInput): Promise<SettingViolation[]> {
  const { plan, write } = input;
  const validation = new PlanValidation(input);
  write.deadline.restart();
  // Setting up the validation of a large plan takes a while, so the event loop gets a turn before the checks begin.
  if (plan.steps.length > MANY_STEPS) await setImmediate();
  const { only } = write.options;
  if (only !== 'together') await checkEach(validation);
  if (only !== 'each' && plan.proposed !== plan.current && write.registry.relatesSettings)
    await checkTogether(validation);

  const { violations, blocked } = validation;
  // A value that was refused for its type is also unreadable to each validator that reads it. One violation is enough.
  const repeats = (violation: SettingViolation): boolean =>
    violation.code === 'UNREADABLE' &&
    isAmong(blocked, plan.proposed.chain, violationLevel(violation), violation.params?.other as string);
  const kept = violations.filter((violation) => !repeats(violation));
  return (kept.some(isBlocker) ? kept : violations).sort(
    (a, b) => (a.index ?? Number.MAX_VALUE) - (b.index ?? Number.MAX_VALUE),
  );
}
