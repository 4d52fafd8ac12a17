import { DOMAIN, kindOf, type Level, type LevelChain, PARTNER, toSettingLevel } from '../../../model/level';
import type { Setting } from '../../../model/setting';
import { type Finding, isBlocker, type SettingViolation, violationLevel } from '../../../model/violation';
import type { Telemetry } from '../../../support/telemetry';
import type { DomainState } from '../../read/domain-state';
import type { EffectiveValues } from '../../read/effective-values';
import { described, toSetting } from '../../read/row-views';
import type { ValidatorCall } from '../../registry/validator-calls';
import { ValidatorRunner } from '../../registry/validator-runner';
import type { SettingValidationContext } from '../../registry/validator.types';
import { rowKeyText, type SettingRow } from '../../store/setting-row';
import type { PlannedWrite } from '../plan/plan';
import type { DatabaseRules } from './database-rules';
import type { HiddenSettings } from './hidden-settings';
import { LevelChanges } from './level-changes';
import { validationContext } from './validation-context';

export interface ValidationInput extends PlannedWrite {
  values: EffectiveValues;
  databaseRules: Pick<DatabaseRules, 'lookUp'>;
  telemetry: Telemetry;
  hidden: HiddenSettings;
}

/** What the two passes of one validation share: the way to call validators, and the violations so far. */
export class PlanValidation {
  readonly violations: SettingViolation[] = [];
  /** The rows that have a blocker. */
  readonly blocked = new Set<string>();
  readonly levelChanges: LevelChanges;
  private readonly runner: ValidatorRunner;
  private readonly contexts = new Map<Level, SettingValidationContext>();

  constructor(readonly input: ValidationInput) {
    const { write, plan, values, transaction, telemetry, hidden } = input;
    const { waitedMs } = transaction.sharing ?? {};
    this.runner = new ValidatorRunner(write.deadline, write.limits.validatorTimeoutMs, hidden, waitedMs, telemetry);
    this.levelChanges = new LevelChanges(plan, write, values.inheritance);
    for (const violation of plan.violations) this.add(violation);
  }

  /** @param onRead - Called with each name that the calls read from `proposed`. */
  run(calls: ValidatorCall[], level: Level, onRead?: (name: string) => void): Promise<Finding[]> {
    const context = onRead ? this.newContext(level, this.input.plan.proposed.observed(onRead)) : this.contextFor(level);
    return this.runner.run(calls, context);
  }

  add(violation: SettingViolation): void {
    this.violations.push(violation);
    const { name } = violation;
    if (name !== null && isBlocker(violation)) this.blocked.add(rowKeyText({ level: violationLevel(violation), name }));
  }

  private contextFor(level: Level): SettingValidationContext {
    const context = this.contexts.get(level) ?? this.newContext(level, this.input.plan.proposed);
    this.contexts.set(level, context);
    return context;
  }

  private newContext(level: Level, proposed: DomainState): SettingValidationContext {
    const { transaction, values, hidden } = this.input;
    const { caller, listed, deadline } = this.input.write;
    let changed: ReadonlySet<string> | undefined;
    return validationContext(
      {
        domain: caller.target.domain,
        user: caller.actor.user,
        partnerDomain: kindOf(level) === PARTNER ? listed.describe(level) : undefined,
        level: toSettingLevel(level),
        proposed: hidden.observe(values.snapshot(proposed, level), level),
      },
      {
        manager: () => transaction.lendManager(),
        changed: () => (changed ??= new Set(this.levelChanges.of(level).changed.keys())),
        signal: () => deadline.signal,
      },
    );
  }

  /** Whether to check a rule on these names here. A level that can override none of them has the domain's values, which are checked for the domain. */
  appliesAt(level: Level, names: readonly string[]): boolean {
    const { plan, values } = this.input;
    if (!plan.proposed.chain.isOverride(level)) return true;
    return names.some((name) => values.definitions.levels.readBy(name) === kindOf(level));
  }

  /** Drops the level's context. A write may reach thousands of overrides, whose contexts would otherwise all stay in memory. */
  forget(level: Level): void {
    if (level !== DOMAIN) this.contexts.delete(level);
  }

  /** The row as a validator gets it. */
  forValidator(row: SettingRow, state: DomainState): Required<Setting> {
    const { values } = this.input;
    const { caller } = this.input.write;
    const text = values.textIfReadable(caller.domainId, row) ?? null;
    return toSetting(described(row, state, values.definitions), caller.target.domain, text);
  }
}

/** Whether the name is among these rows, at this level or at a level that it inherits from. */
export function isAmong(keys: ReadonlySet<string>, chain: LevelChain, level: Level, name: string): boolean {
  return keys.size > 0 && chain.downTo(level).some((source) => keys.has(rowKeyText({ level: source, name })));
}
