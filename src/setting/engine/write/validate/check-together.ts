import { DOMAIN } from '../../../model/level';
import { type SettingViolation, violationAt } from '../../../model/violation';
import { callForBatch } from '../../registry/validator-calls';
import type { SettingRow } from '../../store/setting-row';
import { patchForValidators } from '../plan/locate';
import { comesFromFile, withConcernedRows } from './concerned-rows';
import { checkCross } from './cross-validation';
import { type LevelChange, touchedNames } from './level-changes';
import type { PlanValidation } from './plan-validation';

/** The second pass. At each level whose values in force change, it runs the rules between settings, and then cross and batch validators. */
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

async function checkBatch(validation: PlanValidation, change: LevelChange): Promise<SettingViolation[]> {
  const { write, plan } = validation.input;
  const { level, changed, updates } = change;
  let updated: Set<string> | undefined;
  const touched = (name: string): boolean => changed.has(name) || (updated ??= touchedNames(updates)).has(name);
  const due = write.registry.validators.batch.filter(
    ({ names }) => !names || (names.some(touched) && validation.appliesAt(level, names)),
  );
  if (due.length === 0) return [];

  const patches = updates.map(patchForValidators);
  const existing = updates.map(({ before }) => validation.forValidator(before as SettingRow, plan.current));
  const existingById = new Map(existing.map((setting) => [setting.id, setting]));
  const violations: SettingViolation[] = [];
  for (const entry of due) {
    const read = new Set(entry.names);
    const followsReads = !entry.names && (comesFromFile(plan) || write.options.only === 'together');
    const onRead = followsReads ? (name: string): void => void read.add(name) : undefined;
    const findings = await validation.run([callForBatch(entry, patches, existingById)], level, onRead);
    // With `only: 'together'`, findings count only if the validator read a changed setting. One that declares no names may have judged other settings.
    if (write.options.only === 'together' && ![...read].some(touched)) continue;
    for (const finding of findings) {
      const violation = violationAt({ level }, finding);
      violations.push(comesFromFile(plan) ? withConcernedRows(violation, read, change, plan) : violation);
    }
  }
  return violations;
}
