import { StepBudget } from '../../../../rules/pattern/budget';
import { DOMAIN } from '../../../model/level';
import type { NewSetting } from '../../../model/setting';
import { rulesAsValidator } from '../../registry/rules-as-validator';
import {
  callsForCreate,
  callsForNewOverride,
  callsForUpdate,
  type ValidatorCall,
} from '../../registry/validator-calls';
import { keepsValue, lockChangeOf } from '../../store/setting-row';
import { patchForValidators, type Step } from '../plan/locate';
import { violationAtStep } from '../plan/plan';
import type { Candidate } from './database-rules';
import { earlierText } from './earlier-text';
import type { PlanValidation, ValidationInput } from './plan-validation';
import { revealedSteps } from './revealed';

/** The first pass: each row that the write changes or brings back into force meets its own rules and validators. */
export async function checkEach(validation: PlanValidation): Promise<void> {
  const { input } = validation;
  const { plan, values, databaseRules } = input;
  const { registry, caller, deadline, options } = input.write;
  // A domain that is checked for a global write need not check the global values again.
  const own = plan.steps.filter(({ level }) => !plan.proposed.chain.above.includes(level));
  const steps = [...own, ...revealedSteps(plan, values.inheritance)];
  const candidates = await deadline.collect(steps, (step) => valueToCheck(step, input) ?? null);
  const looked = candidates.filter((candidate): candidate is Candidate => candidate?.declared.looksUp === true);
  const answers = looked.length > 0 ? await deadline.race(databaseRules.lookUp(input, looked)) : {};
  const withSharedBudget = { ...answers, budget: new StepBudget() };

  const callsForValue = (step: Step, candidate: Candidate | null | undefined): ValidatorCall[] => {
    const validators = hostValidatorCalls(step, validation);
    if (!candidate) return validators;
    const rules = rulesAsValidator(registry.definitions, candidate.declared, candidate.text, {
      // Stored values came in writes of their own, so each value gets the whole budget for patterns, as it did in its write.
      ...(step.change.kind === 'stored' ? answers : withSharedBudget),
      language: caller.actor.language,
      earlier: () => earlierText(input, step.after, candidate.text),
    });
    return [rules, ...validators];
  };

  for (const [index, step] of steps.entries()) {
    for (const calls of [callsForRemoval(step, input), callsForValue(step, candidates[index])]) {
      if (calls.length === 0) continue;
      const place = { change: step.change, level: step.level, name: calls[0]?.name ?? step.name };
      for (const finding of await validation.run(calls, step.level)) validation.add(violationAtStep(place, finding));
    }
    options.onProgress?.(index + 1, steps.length);
    const pause = deadline.step();
    if (pause) await pause;
  }
}

/** Returns undefined if the step removes its row, if the setting has no definition, or if the row keeps its value and gains no lock. */
function valueToCheck(step: Step, { write, values }: ValidationInput): Candidate | undefined {
  const declared = step.after && (!keepsValue(step) || lockChangeOf(step)) && values.definitions.get(step.name);
  if (!declared) return undefined;
  const stored = step.change.kind === 'stored';
  const written = values.plainText(write.caller.domainId, step.after);
  // An audit checks the value in force. A write must bring every required property itself.
  const text = stored || keepsValue(step) ? values.completed(step.name, written) : written;
  return { declared, text, restored: stored || step.change.kind === 'restore' };
}

/** A required setting with no default cannot be deleted, reset or renamed away. */
function callsForRemoval(step: Step, { write: { registry, caller }, plan, values }: ValidationInput): ValidatorCall[] {
  const { level } = step;
  const { name } = step.before ?? step;
  if (plan.proposed.chain.isOverride(level) || name === step.after?.name || plan.proposed.row(level, name)) return [];
  if (values.inheritance.inheritedRow(plan.proposed, level, name)) return [];
  const declared = registry.definitions.get(name);
  if (!declared || declared.defaultText !== undefined) return [];
  return [
    rulesAsValidator(registry.definitions, declared, undefined, {
      only: ({ code }) => code === 'REQUIRED',
      language: caller.actor.language,
    }),
  ];
}

function hostValidatorCalls(step: Step, validation: PlanValidation): ValidatorCall[] {
  const { plan, write } = validation.input;
  const { validators } = write.registry;
  const { before, after } = step;
  if (!after || !validators.covers(after.name)) return [];
  if (before?.name === after.name) {
    return callsForUpdate(validators, validation.forValidator(before, plan.current), patchForValidators(step));
  }
  const { name, category, description, value } = validation.forValidator(after, plan.proposed);
  const created: NewSetting = { name, category, description, value };
  const stored = step.change.kind === 'stored';
  if (!plan.proposed.chain.isOverride(step.level) && !stored) return callsForCreate(validators, created);
  const inherited = stored ? after : plan.proposed.row(DOMAIN, name);
  return callsForNewOverride(validators, created, inherited && validation.forValidator(inherited, plan.proposed));
}
