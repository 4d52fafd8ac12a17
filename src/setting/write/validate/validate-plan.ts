import { StepBudget } from '../../../rules/pattern/budget';
import type { Caller } from '../../core/caller';
import type { Deadline } from '../../core/deadline';
import { DOMAIN, type Level, parentOf } from '../../core/level';
import type { SettingLimits } from '../../core/limits';
import type { NewSetting, Setting } from '../../core/setting';
import { isBlocker, levelOf, type SettingViolation, violationAt } from '../../core/violation';
import type { DomainState } from '../../read/domain-state';
import type { EffectiveValues } from '../../read/effective-values';
import type { Partners } from '../../read/partner-directory';
import { described, settingOf } from '../../read/row-views';
import { ValidatorRunner } from '../../registry/validator-runner';
import {
  type ValidatorCall,
  callForBatch,
  callsForCreate,
  callsForNewOverride,
  callsForUpdate,
} from '../../registry/validator-calls';
import { rulesAsValidator } from '../../registry/rules-as-validator';
import type { SettingValidatorRegistry } from '../../registry/setting-validator.registry';
import type { SettingSnapshot } from '../../registry/snapshot';
import type { SettingValidationContext } from '../../registry/validator.types';
import { keepsValue, keyOf, type SettingRow } from '../../store/setting-row';
import type { Candidate, TransactionAccess } from './database-rules';
import { patchOf, type Step } from '../plan/locate';
import { type LevelChange, LevelChanges } from './level-changes';
import { type Plan, violationOf } from '../plan/plan';
import { redactorOf } from './redactor';
import { crossValidationCalls } from './cross-validation';

export interface ValidationInput extends TransactionAccess {
  plan: Plan;
  registry: SettingValidatorRegistry;
  values: EffectiveValues;
  caller: Caller;
  partners: Partners;
  deadline: Deadline;
  limits: SettingLimits;
  /** For an audit: each step is a stored row, or the lack of one, and must pass as an update too. */
  stored?: boolean;
}

/** Puts a plan before the registry. Gives every violation, the plan's own included, in the order of the input. */
export async function validatePlan(input: ValidationInput): Promise<SettingViolation[]> {
  return new PlanValidator(input).run();
}

class PlanValidator {
  private readonly violations: SettingViolation[] = [];
  private readonly runner: ValidatorRunner;
  private readonly levelChanges: LevelChanges;
  private readonly contexts = new Map<Level, SettingValidationContext>();
  /** The rows that already have a blocker. */
  private readonly blocked = new Set<string>();

  constructor(private readonly input: ValidationInput) {
    this.runner = new ValidatorRunner(
      input.deadline,
      input.limits.validatorTimeoutMs,
      redactorOf(input.plan, input.values),
    );
    this.levelChanges = new LevelChanges(input.plan, input.partners, input.values.inheritance);
    for (const violation of input.plan.violations) this.add(violation);
  }

  async run(): Promise<SettingViolation[]> {
    await this.checkEach();
    const { plan, registry, stored } = this.input;
    if ((plan.steps.length > 0 || stored) && registry.relatesSettings) await this.checkAllTogether();
    // A value that this write has been told off for need not be blamed again by those who read it.
    const repeats = (violation: SettingViolation): boolean =>
      violation.code === 'UNREADABLE' && isAmong(this.blocked, levelOf(violation), violation.params?.other as string);
    const kept = this.violations.filter((violation) => !repeats(violation));
    return (kept.some(isBlocker) ? kept : this.violations).sort(
      (a, b) => (a.index ?? Number.MAX_VALUE) - (b.index ?? Number.MAX_VALUE),
    );
  }

  private async checkEach(): Promise<void> {
    const { plan, registry, values, caller } = this.input;
    const candidates = new Map<Step, Candidate>();
    for (const step of plan.steps) {
      const declared = step.after && !keepsValue(step) && registry.definitions.get(step.name);
      if (declared) {
        const restored = step.change.kind === 'restore' || this.input.stored === true;
        candidates.set(step, { declared, restored, text: values.textOf(caller.domainId, step.after) });
      }
    }
    const looked = [...candidates.values()].filter(({ declared }) => declared.looksUp);
    const answers = looked.length > 0 ? await this.input.lookUp(looked, plan.current) : {};
    // Stored values came in writes of their own, so each gets the budget for patterns that it had then.
    const more = { ...answers, budget: this.input.stored ? undefined : new StepBudget() };

    for (const step of plan.steps) {
      await this.call(step, this.callsForRemoval(step));
      const candidate = candidates.get(step);
      const rules = candidate ? [rulesAsValidator(registry.definitions, candidate.declared, candidate.text, more)] : [];
      await this.call(step, [...rules, ...this.validatorsOf(step)]);
    }
  }

  private async call(step: Step, calls: ValidatorCall[]): Promise<void> {
    if (calls.length === 0) return;
    const place = { change: step.change, level: step.level, name: calls[0]?.name ?? step.name };
    for (const finding of await this.runner.run(calls, this.contextOf(step.level))) {
      this.add(violationOf(place, finding));
    }
  }

  /** A required setting with no default cannot be deleted, reset or renamed away. */
  private callsForRemoval(step: Step): ValidatorCall[] {
    const { plan, registry } = this.input;
    const { name } = step.before ?? step;
    if (step.level !== DOMAIN || name === step.after?.name || plan.proposed.row(DOMAIN, name)) return [];
    const declared = registry.definitions.get(name);
    if (!declared || declared.defaultText !== undefined) return [];
    return [rulesAsValidator(registry.definitions, declared, undefined, { only: ({ code }) => code === 'REQUIRED' })];
  }

  private validatorsOf(step: Step): ValidatorCall[] {
    const { plan, registry } = this.input;
    const { before, after } = step;
    if (!after || !registry.validators.covers(after.name)) return [];
    if (before?.name === after.name) {
      return callsForUpdate(registry.validators, this.setting(before, plan.current), patchOf(step));
    }
    const { name, category, description, value } = this.setting(after, plan.proposed);
    const created: NewSetting = { name, category, description, value };
    if (step.level === DOMAIN && !this.input.stored) return callsForCreate(registry.validators, created);
    const inherited = this.input.stored ? after : plan.proposed.row(DOMAIN, name);
    return callsForNewOverride(registry.validators, created, inherited && this.setting(inherited, plan.proposed));
  }

  private async checkAllTogether(): Promise<void> {
    const invalid = new Set(this.blocked);
    const saidOfDomain = new Set<string>();
    for (const change of this.levelChanges.all()) {
      await this.input.deadline.giveWay();
      for (const violation of await this.checkTogether(change, invalid)) {
        // A partner that inherits the domain's mistake need not repeat it.
        const complaint = [violation.name, violation.severity, violation.message].join('\0');
        if (change.level === DOMAIN) saidOfDomain.add(complaint);
        else if (saidOfDomain.has(complaint)) continue;
        this.add(violation);
      }
    }
  }

  /** Rules between settings, then cross and batch validators. */
  private async checkTogether(
    { level, changed, updates }: LevelChange,
    invalid: ReadonlySet<string>,
  ): Promise<SettingViolation[]> {
    const { plan, registry } = this.input;
    const context = this.contextOf(level);
    const violations: SettingViolation[] = [];
    const isInvalid = (name: string): boolean => isAmong(invalid, level, name);

    for (const call of crossValidationCalls(registry, context.proposed as SettingSnapshot, changed, isInvalid)) {
      const place = { change: (changed.get(call.cause) as Step).change, name: call.name, level };
      // A cross validator's message may well tell the other values.
      const veiled = call.reads?.some((name) => !registry.definitions.canRead(this.input.caller, name));
      const discreet = `${call.name} does not agree with a setting that you may not read.`;
      for (const finding of await this.runner.run([call], context)) {
        violations.push(
          violationOf(
            place,
            veiled && finding.code !== 'VALIDATOR_FAILED' ? { ...finding, message: discreet } : finding,
          ),
        );
      }
    }

    if (registry.validators.batch.length > 0) {
      const patches = updates.map(patchOf);
      const existingById = new Map(
        updates.map(({ before }) => [(before as SettingRow).id, this.setting(before as SettingRow, plan.current)]),
      );
      for (const entry of registry.validators.batch) {
        const findings = await this.runner.run([callForBatch(entry, patches, existingById)], context);
        violations.push(...findings.map((finding) => violationAt({ level }, finding)));
      }
    }
    if (level !== DOMAIN) this.contexts.delete(level);
    return violations;
  }

  private contextOf(level: Level): SettingValidationContext {
    const known = this.contexts.get(level);
    if (known) return known;

    const { plan, caller, partners, manager, deadline, values } = this.input;
    const { levelChanges } = this;
    let changed: ReadonlySet<string> | undefined;
    const context: SettingValidationContext = {
      domain: caller.domain,
      user: caller.user,
      partnerDomain: level === DOMAIN ? undefined : partners.describe(level),
      manager,
      proposed: values.snapshot(plan.proposed, level),
      get changed() {
        return (changed ??= new Set(levelChanges.of(level).changed.keys()));
      },
      get signal() {
        return deadline.signal;
      },
    };
    this.contexts.set(level, context);
    return context;
  }

  private setting(row: SettingRow, state: DomainState): Required<Setting> {
    const { values, caller } = this.input;
    const text = values.textIfReadable(caller.domainId, row) ?? null;
    return settingOf(described(row, state, values.definitions), caller.domain, text);
  }

  private add(violation: SettingViolation): void {
    this.violations.push(violation);
    const { name } = violation;
    if (name !== null && isBlocker(violation)) this.blocked.add(keyOf({ level: levelOf(violation), name }));
  }
}

function isAmong(keys: ReadonlySet<string>, level: Level, name: string): boolean {
  const parent = parentOf(level);
  return keys.size > 0 && (keys.has(keyOf({ level, name })) || (parent !== undefined && isAmong(keys, parent, name)));
}
