import { StepBudget } from '../../../rules/pattern/budget';
import { DOMAIN, GLOBAL, isOverride, kindOf, type Level, parentOf, PARTNER, toSettingLevel } from '../../core/level';
import type { NewSetting, Setting } from '../../core/setting';
import type { Telemetry } from '../../core/telemetry';
import { isBlocker, levelOf, type SettingViolation, violationAt } from '../../core/violation';
import type { DomainState } from '../../read/domain-state';
import type { EffectiveValues } from '../../read/effective-values';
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
import type { SettingSnapshot } from '../../registry/snapshot';
import type { SettingValidationContext } from '../../registry/validator.types';
import { keepsValue, keyOf, lockChangeOf, type SettingRow } from '../../store/setting-row';
import { patchOf, type Step } from '../plan/locate';
import { type Plan, violationOf } from '../plan/plan';
import type { TransactionAccess } from '../transaction.types';
import type { Write } from '../write';
import { crossValidationCalls } from './cross-validation';
import type { Candidate, DatabaseRules } from './database-rules';
import { earlierText } from './earlier-text';
import { type HiddenSettings, withoutDetails } from './hidden-settings';
import { type LevelChange, LevelChanges, namesOf } from './level-changes';
import { redactorOf } from './redactor';
import { revealedSteps } from './revealed';
import { validationContext } from './validation-context';

export interface ValidationInput {
  write: Write;
  plan: Plan;
  transaction: TransactionAccess;
  values: EffectiveValues;
  databaseRules: Pick<DatabaseRules, 'lookUp'>;
  telemetry: Telemetry;
  hidden: HiddenSettings;
}

/** Checks each changed setting by itself, and then the settings of each level together. */
export function validatePlan(input: ValidationInput): Promise<SettingViolation[]> {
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
    const { write, plan, values, transaction, telemetry } = input;
    this.runner = new ValidatorRunner(
      write.deadline,
      write.limits.validatorTimeoutMs,
      redactorOf(plan, values),
      transaction.sharing?.waitedMs,
      telemetry,
    );
    this.levelChanges = new LevelChanges(plan, write, values.inheritance);
    for (const violation of plan.violations) this.add(violation);
  }

  async run(): Promise<SettingViolation[]> {
    const { plan, write } = this.input;
    write.deadline.startLoop();
    await this.checkEach();
    if (plan.proposed !== plan.current && write.registry.relatesSettings) await this.checkAllTogether();
    // A value that was refused for its type is also unreadable to each validator that reads it. One violation is enough.
    const repeats = (violation: SettingViolation): boolean =>
      violation.code === 'UNREADABLE' && isAmong(this.blocked, levelOf(violation), violation.params?.other as string);
    const kept = this.violations.filter((violation) => !repeats(violation));
    return (kept.some(isBlocker) ? kept : this.violations).sort(
      (a, b) => (a.index ?? Number.MAX_VALUE) - (b.index ?? Number.MAX_VALUE),
    );
  }

  private async checkEach(): Promise<void> {
    const { plan, values, transaction, databaseRules } = this.input;
    const { registry, caller, deadline, options } = this.input.write;
    const candidates = new Map<Step, Candidate>();
    // A domain that is judged for a global write need not check the global values again.
    const own = plan.steps.filter(({ level }) => level !== GLOBAL || plan.proposed.top === GLOBAL);
    const steps = [...own, ...revealedSteps(plan, values.inheritance)];
    for (const step of steps) {
      const declared = step.after && (!keepsValue(step) || lockChangeOf(step)) && registry.definitions.get(step.name);
      if (declared) {
        const stored = step.change.kind === 'stored';
        const written = values.textOf(caller.domainId, step.after);
        // An audit judges the value in force. A write must bring every required property itself.
        const text = stored || keepsValue(step) ? values.completed(step.name, written) : written;
        candidates.set(step, { declared, text, restored: stored || step.change.kind === 'restore' });
      }
    }
    const looked = [...candidates.values()].filter(({ declared }) => declared.looksUp);
    const answers =
      looked.length > 0 ? await deadline.race(databaseRules.lookUp(transaction, caller, looked, plan.current)) : {};
    const withSharedBudget = { ...answers, budget: new StepBudget() };

    let done = 0;
    for (const step of steps) {
      await this.call(step, this.callsForRemoval(step));
      const candidate = candidates.get(step);
      // Stored values came in writes of their own, so each gets the whole budget for patterns, as it did then.
      const more = step.change.kind === 'stored' ? answers : withSharedBudget;
      const rules = candidate
        ? [
            rulesAsValidator(registry.definitions, candidate.declared, candidate.text, {
              ...more,
              language: caller.language,
              earlier: () => earlierText(this.input, step.after, candidate.text),
            }),
          ]
        : [];
      await this.call(step, [...rules, ...this.validatorsOf(step)]);
      options.onProgress?.(++done, steps.length);
    }
  }

  private async call(step: Step, calls: ValidatorCall[]): Promise<void> {
    if (calls.length === 0) return;
    const place = { change: step.change, level: step.level, name: calls[0]?.name ?? step.name };
    for (const finding of await this.runner.run(calls, this.contextOf(step.level))) {
      this.add(violationOf(place, this.input.hidden.wereRead ? withoutDetails(finding, step.name) : finding));
    }
  }

  /** A required setting with no default cannot be deleted, reset or renamed away. */
  private callsForRemoval(step: Step): ValidatorCall[] {
    const { plan, values } = this.input;
    const { registry, caller } = this.input.write;
    const { level } = step;
    const { name } = step.before ?? step;
    if (isOverride(level) || name === step.after?.name || plan.proposed.row(level, name)) return [];
    if (values.inheritance.inheritedRow(plan.proposed, level, name)) return [];
    const declared = registry.definitions.get(name);
    if (!declared || declared.defaultText !== undefined) return [];
    return [
      rulesAsValidator(registry.definitions, declared, undefined, {
        only: ({ code }) => code === 'REQUIRED',
        language: caller.language,
      }),
    ];
  }

  private validatorsOf(step: Step): ValidatorCall[] {
    const { plan } = this.input;
    const { registry } = this.input.write;
    const { before, after } = step;
    if (!after || !registry.validators.covers(after.name)) return [];
    if (before?.name === after.name) {
      return callsForUpdate(registry.validators, this.setting(before, plan.current), patchOf(step));
    }
    const { name, category, description, value } = this.setting(after, plan.proposed);
    const created: NewSetting = { name, category, description, value };
    const stored = step.change.kind === 'stored';
    if (!isOverride(step.level) && !stored) return callsForCreate(registry.validators, created);
    const inherited = stored ? after : plan.proposed.row(DOMAIN, name);
    return callsForNewOverride(registry.validators, created, inherited && this.setting(inherited, plan.proposed));
  }

  private async checkAllTogether(): Promise<void> {
    const invalid = new Set(this.blocked);
    const saidOfDomain = new Set<string>();
    for (const change of this.levelChanges.all()) {
      await this.input.write.deadline.giveWay();
      for (const violation of await this.checkTogether(change, invalid)) {
        // A level that inherits the domain's mistake need not repeat it.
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
    const { plan, hidden, values } = this.input;
    const { registry, caller } = this.input.write;
    const context = this.contextOf(level);
    const violations: SettingViolation[] = [];
    const isInvalid = (name: string): boolean => isAmong(invalid, level, name);

    // A level sees the domain's values of settings that have another kind of override, and those have been judged there.
    const applies = (names: readonly string[]): boolean =>
      !isOverride(level) || names.some((name) => registry.definitions.levels.readBy(name) === kindOf(level));

    for (const call of crossValidationCalls(
      registry,
      context.proposed as SettingSnapshot,
      changed,
      isInvalid,
      applies,
      (name, text) => ({
        language: caller.language,
        earlier: () => earlierText(this.input, values.inheritance.rowInForce(plan.proposed, level, name), text),
      }),
    )) {
      const place = { change: (changed.get(call.cause) as Step).change, name: call.name, level };
      // A cross validator's message may quote a value that the caller may not read.
      const hideMessage = call.reads?.some((name) => !registry.definitions.access.canRead(caller, name));
      const message = `${call.name} does not agree with a setting that you may not read.`;
      for (const finding of await this.runner.run([call], context)) {
        violations.push(
          hidden.among(call.about) || (hidden.wereRead && !call.builtIn)
            ? violationOf({ ...place, name: call.cause }, withoutDetails(finding, call.cause))
            : violationOf(
                place,
                hideMessage && finding.code !== 'VALIDATOR_FAILED' ? { ...finding, message } : finding,
              ),
        );
      }
    }

    let updated: Set<string> | undefined;
    const touched = (name: string): boolean => changed.has(name) || (updated ??= namesOf(updates)).has(name);
    const batch = registry.validators.batch.filter(({ names }) => !names || (names.some(touched) && applies(names)));
    if (batch.length > 0) {
      const patches = updates.map(patchOf);
      const existingById = new Map(
        updates.map(({ before }) => [(before as SettingRow).id, this.setting(before as SettingRow, plan.current)]),
      );
      for (const entry of batch) {
        const findings = await this.runner.run([callForBatch(entry, patches, existingById)], context);
        const hide = hidden.wereRead || hidden.among(entry.names);
        violations.push(...findings.map((finding) => violationAt({ level }, hide ? withoutDetails(finding) : finding)));
      }
    }
    if (level !== DOMAIN) this.contexts.delete(level);
    return violations;
  }

  private contextOf(level: Level): SettingValidationContext {
    const known = this.contexts.get(level);
    if (known) return known;

    const { plan, transaction, values } = this.input;
    const { caller, listed, deadline } = this.input.write;
    let changed: ReadonlySet<string> | undefined;
    const context = validationContext(
      {
        domain: caller.domain,
        user: caller.user,
        partnerDomain: kindOf(level) === PARTNER ? listed.describe(level) : undefined,
        level: toSettingLevel(level),
        proposed: values.snapshot(this.input.hidden.observe(plan.proposed), level),
      },
      {
        manager: () => transaction.manager,
        changed: () => (changed ??= new Set(this.levelChanges.of(level).changed.keys())),
        signal: () => deadline.signal,
      },
    );
    this.contexts.set(level, context);
    return context;
  }

  private setting(row: SettingRow, state: DomainState): Required<Setting> {
    const { values } = this.input;
    const { caller } = this.input.write;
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
