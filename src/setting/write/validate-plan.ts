import type { EntityManager } from 'typeorm';
import type { Caller } from '../core/caller';
import type { Deadline } from '../core/deadline';
import type { SettingLimits } from '../core/limits';
import type { NewSetting, Setting } from '../core/setting';
import { isBlocker, type SettingViolation, violationAt } from '../core/violation';
import type { DomainState } from '../read/domain-state';
import type { Partners } from '../read/partner-directory';
import { described, settingOf } from '../read/row-views';
import { SnapshotView } from '../read/snapshot-view';
import { CheckRunner } from '../registry/check-runner';
import { type Check, checkOfBatch, checksOfCreate, checksOfNewOverride, checksOfUpdate } from '../registry/checks';
import type { SettingValidatorRegistry } from '../registry/setting-validator.registry';
import type { SettingValidationContext } from '../registry/validator.types';
import { keyOf, OWN, type SettingRow } from '../store/setting-row';
import { patchOf, type Step } from './locate';
import { type Perspective, Perspectives } from './perspective';
import { type Plan, violationOf } from './plan';

export interface ValidationInput {
  plan: Plan;
  registry: SettingValidatorRegistry;
  caller: Caller;
  partners: Partners;
  manager: EntityManager;
  deadline: Deadline;
  limits: SettingLimits;
}

/** Puts a plan before the registry. Gives every violation, the plan's own included, in the order of the input. */
export async function validatePlan(input: ValidationInput): Promise<SettingViolation[]> {
  return new PlanValidator(input).run();
}

class PlanValidator {
  private readonly violations: SettingViolation[] = [];
  private readonly runner: CheckRunner;
  private readonly perspectives: Perspectives;
  private readonly contexts = new Map<string, SettingValidationContext>();
  /** The rows that already have a blocker. */
  private readonly blocked = new Set<string>();

  constructor(private readonly input: ValidationInput) {
    this.runner = new CheckRunner(input.deadline, input.limits.validatorTimeoutMs);
    this.perspectives = new Perspectives(input.plan, input.partners);
    for (const violation of input.plan.violations) this.add(violation);
  }

  async run(): Promise<SettingViolation[]> {
    const { plan, registry } = this.input;
    for (const step of plan.steps) await this.checkStep(step);

    const { batch, cross } = registry.validators;
    if (plan.steps.length > 0 && batch.length + cross.length > 0) {
      const invalid = new Set(this.blocked);
      const saidOfDomain = new Set<string>();
      for (const perspective of this.perspectives.all()) {
        for (const violation of await this.checkTogether(perspective, invalid)) {
          // A partner that inherits the domain's mistake need not repeat it.
          const complaint = `${violation.name}\0${violation.message}`;
          if (perspective.partnerId === OWN) saidOfDomain.add(complaint);
          else if (saidOfDomain.has(complaint)) continue;
          this.add(violation);
        }
      }
    }
    return this.violations.sort((a, b) => (a.index ?? Number.MAX_VALUE) - (b.index ?? Number.MAX_VALUE));
  }

  private async checkStep(step: Step): Promise<void> {
    const checks = this.checksOf(step);
    if (checks.length === 0) return;
    for (const finding of await this.runner.run(checks, this.contextOf(step.partnerId)))
      this.add(violationOf(step, finding));
  }

  private checksOf(step: Step): Check[] {
    const { plan, registry } = this.input;
    const { before, after } = step;
    if (!after) return [];
    if (before?.name === after.name)
      return checksOfUpdate(registry.validators, this.setting(before, plan.current), patchOf(step));

    const { name, category, description, value } = this.setting(after, plan.proposed);
    const created: NewSetting = { name, category, description, value };
    if (step.partnerId === OWN) return checksOfCreate(registry.validators, created);
    const inherited = plan.proposed.row(OWN, name);
    return checksOfNewOverride(registry.validators, created, inherited && this.setting(inherited, plan.proposed));
  }

  /** Cross and batch validators. */
  private async checkTogether(
    { partnerId, changed, updates }: Perspective,
    invalid: ReadonlySet<string>,
  ): Promise<SettingViolation[]> {
    const { plan, registry } = this.input;
    const violations: SettingViolation[] = [];
    const isInvalid = (name: string): boolean =>
      invalid.has(keyOf({ partnerId, name })) || invalid.has(keyOf({ partnerId: OWN, name }));

    for (const { names, validator, label } of registry.validators.cross) {
      const name = names.find((candidate) => changed.has(candidate));
      // A value that failed by itself would only earn a second, misleading message here.
      if (name === undefined || names.some(isInvalid)) continue;
      const check: Check = { label, name, call: (context) => validator(context.proposed as SnapshotView, context) };
      for (const finding of await this.runner.run([check], this.contextOf(partnerId))) {
        violations.push(violationOf({ change: (changed.get(name) as Step).change, name, partnerId }, finding));
      }
    }

    if (registry.validators.batch.length > 0) {
      const patches = updates.map(patchOf);
      const existingById = new Map(
        updates.map(({ before }) => [(before as SettingRow).id, this.setting(before as SettingRow, plan.current)]),
      );
      for (const entry of registry.validators.batch) {
        const findings = await this.runner.run([checkOfBatch(entry, patches, existingById)], this.contextOf(partnerId));
        violations.push(...findings.map((finding) => violationAt({ partnerId }, finding)));
      }
    }
    if (partnerId !== OWN) this.contexts.delete(partnerId);
    return violations;
  }

  private contextOf(partnerId: string): SettingValidationContext {
    const known = this.contexts.get(partnerId);
    if (known) return known;

    const { plan, caller, partners, manager, deadline } = this.input;
    const { perspectives } = this;
    let changed: ReadonlySet<string> | undefined;
    const context: SettingValidationContext = {
      domain: caller.domain,
      user: caller.user,
      partnerDomain: partnerId === OWN ? undefined : partners.describe(partnerId),
      manager,
      proposed: new SnapshotView(plan.proposed, partnerId || undefined),
      get changed() {
        return (changed ??= new Set(perspectives.of(partnerId).changed.keys()));
      },
      get signal() {
        return deadline.signal;
      },
    };
    this.contexts.set(partnerId, context);
    return context;
  }

  private setting(row: SettingRow, state: DomainState): Required<Setting> {
    return settingOf(described(row, state), this.input.caller.domain);
  }

  private add(violation: SettingViolation): void {
    this.violations.push(violation);
    const { name, partnerDomainId } = violation;
    if (name !== null && isBlocker(violation)) this.blocked.add(keyOf({ partnerId: partnerDomainId ?? OWN, name }));
  }
}
