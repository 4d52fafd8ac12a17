import type { RuleData } from '../../../../rules';
import { othersOf } from '../../../../rules/catalogue';
import { fromText } from '../../../../rules/text';
import type { SettingViolation } from '../../../model/violation';
import type { Declared } from '../../registry/declared';
import type { DefinitionCatalog } from '../../registry/definition-catalog';
import { rulesAsValidator } from '../../registry/rules-as-validator';
import type { SettingSnapshot } from '../../registry/snapshot';
import type { ValidatorCall } from '../../registry/validator-calls';
import type { Step } from '../plan/locate';
import { violationAtStep } from '../plan/plan';
import { earlierText } from './earlier-text';
import type { CrossValidationCall } from './hidden-settings';
import type { LevelChange } from './level-changes';
import { isAmong, type PlanValidation } from './plan-validation';

/**
 * Runs the rules between settings, and the cross validators, that the changes at one level call for.
 * @param invalid - The rows that failed by themselves. Their values would only earn a second, misleading message here.
 */
export async function checkCross(
  validation: PlanValidation,
  change: LevelChange,
  invalid: ReadonlySet<string>,
): Promise<SettingViolation[]> {
  const { level, changed } = change;
  const violations: SettingViolation[] = [];
  for (const call of dueCalls(validation, change, invalid)) {
    for (const finding of await validation.run([call], level)) {
      const name = validation.input.hidden.nameFor(call);
      violations.push(violationAtStep({ change: (changed.get(call.cause) as Step).change, name, level }, finding));
    }
  }
  return violations;
}

function dueCalls(
  validation: PlanValidation,
  { level, changed }: LevelChange,
  invalid: ReadonlySet<string>,
): CrossValidationCall[] {
  const { write, plan, values } = validation.input;
  const { definitions, validators } = write.registry;
  // Only the rules read this snapshot. A cross validator gets the snapshot of its context, which notes what it reads.
  const proposed = values.snapshot(plan.proposed, level);
  const isInvalid = (name: string): boolean => isAmong(invalid, plan.proposed.chain, level, name);
  const causeAmong = (names: readonly string[]): string | undefined =>
    names.some(isInvalid) || !validation.appliesAt(level, names) ? undefined : names.find((name) => changed.has(name));
  const involved = new Set<Declared>();
  for (const name of changed.keys()) for (const declared of definitions.related(name)) involved.add(declared);

  const calls: CrossValidationCall[] = [];
  for (const declared of involved) {
    const causeForRule = (rule: RuleData): string | undefined => causeAmong([declared.name, ...othersOf(rule)]);
    const due = declared.related.filter((rule) => causeForRule(rule) !== undefined);
    if (!due[0]) continue;
    const text = proposed.text(declared.name);
    // A bad stored value never blocks an edit to another setting.
    if (text !== undefined && !declared.checkType({ text }).valid) continue;
    const call = rulesAsValidator(definitions, declared, text, {
      only: (rule) => due.includes(rule),
      other: (name) => proposedValue(definitions, proposed, name),
      language: write.caller.actor.language,
      earlier: () =>
        earlierText(validation.input, values.inheritance.rowInForce(plan.proposed, level, declared.name), text),
    });
    const about = [declared.name, ...due.flatMap((rule) => othersOf(rule))];
    calls.push({ ...call, name: declared.name, cause: causeForRule(due[0]) as string, about });
  }
  for (const { names, validator, label } of validators.cross) {
    const name = causeAmong(names);
    if (name === undefined) continue;
    const invoke: ValidatorCall['invoke'] = (context) => validator(context.proposed as SettingSnapshot, context);
    calls.push({ label, source: validator, name, cause: name, reads: names, about: names, invoke });
  }
  return calls;
}

/** A value that is not of its type still counts as present for `required_with`, but no comparison uses it. */
function proposedValue(definitions: DefinitionCatalog, proposed: SettingSnapshot, name: string): unknown {
  const text = proposed.text(name);
  if (text === undefined) return undefined;
  const { value, failure } = fromText((definitions.get(name) as Declared).data, text);
  return failure ?? value;
}
