import { DOMAIN, kindOf } from '../../../model/level';
import { type SettingViolation, violationAt } from '../../../model/violation';
import { callForBatch } from '../../registry/validator-calls';
import type { SettingRow } from '../../store/setting-row';
import { patchOf, type Step } from '../plan/locate';
import { violationOf } from '../plan/plan';
import { comesFromFile, withConcernedRows } from './concerned-rows';
import { crossValidationCalls } from './cross-validation';
import { earlierText } from './earlier-text';
import { type LevelChange, namesOf } from './level-changes';
import { isAmong, type PlanValidation } from './plan-validation';

/** The second pass: at each level whose values in force change, the rules between settings, then cross and batch validators. */
export async function checkTogether(validation: PlanValidation): Promise<void> {
  const invalid = new Set(validation.blocked);
  const saidOfDomain = new Set<string>();
  for (const change of validation.levelChanges.all()) {
    await validation.input.write.deadline.giveWay();
    const violations = [...(await checkCross(validation, change, invalid)), ...(await checkBatch(validation, change))];
    validation.forget(change.level);
    for (const violation of violations) {
      // A level that inherits the domain's mistake need not repeat it.
      const complaint = [violation.name, violation.severity, violation.message].join('\0');
      if (change.level === DOMAIN) saidOfDomain.add(complaint);
      else if (saidOfDomain.has(complaint)) continue;
      validation.add(violation);
    }
  }
}

async function checkCross(
  validation: PlanValidation,
  change: LevelChange,
  invalid: ReadonlySet<string>,
): Promise<SettingViolation[]> {
  const { input } = validation;
  const { write, plan, hidden, values } = input;
  const { level, changed } = change;
  const calls = crossValidationCalls(write.registry, {
    proposed: values.snapshot(plan.proposed, level),
    changed,
    invalid: (name) => isAmong(invalid, plan.proposed.chain, level, name),
    applies: (names) => appliesAt(change, names, validation),
    contextOf: (name, text) => ({
      language: write.caller.actor.language,
      earlier: () => earlierText(input, values.inheritance.rowInForce(plan.proposed, level, name), text),
    }),
  });

  const violations: SettingViolation[] = [];
  for (const call of calls) {
    for (const finding of await validation.run([call], level)) {
      const name = hidden.nameFor(call);
      violations.push(violationOf({ change: (changed.get(call.cause) as Step).change, name, level }, finding));
    }
  }
  return violations;
}

async function checkBatch(validation: PlanValidation, change: LevelChange): Promise<SettingViolation[]> {
  const { write, plan } = validation.input;
  const { level, changed, updates } = change;
  let updated: Set<string> | undefined;
  const touched = (name: string): boolean => changed.has(name) || (updated ??= namesOf(updates)).has(name);
  const due = write.registry.validators.batch.filter(
    ({ names }) => !names || (names.some(touched) && appliesAt(change, names, validation)),
  );
  if (due.length === 0) return [];

  const patches = updates.map(patchOf);
  const existing = updates.map(({ before }) => validation.settingOf(before as SettingRow, plan.current));
  const existingById = new Map(existing.map((setting) => [setting.id, setting]));
  const violations: SettingViolation[] = [];
  for (const entry of due) {
    const read = new Set(entry.names);
    const followsReads = !entry.names && (comesFromFile(plan) || write.options.only === 'together');
    const onRead = followsReads ? (name: string): void => void read.add(name) : undefined;
    const findings = await validation.run([callForBatch(entry, patches, existingById)], level, onRead);
    // That pass asks only for the rules on the changed settings. A validator without names may have judged something else.
    if (write.options.only === 'together' && ![...read].some(touched)) continue;
    for (const finding of findings) {
      const violation = violationAt({ level }, finding);
      violations.push(comesFromFile(plan) ? withConcernedRows(violation, read, change, plan) : violation);
    }
  }
  return violations;
}

/** A level sees the domain's values of settings that have another kind of override, and those have been checked there. */
function appliesAt({ level }: LevelChange, names: readonly string[], { input }: PlanValidation): boolean {
  if (!input.plan.proposed.chain.isOverride(level)) return true;
  return names.some((name) => input.values.definitions.levels.readBy(name) === kindOf(level));
}
