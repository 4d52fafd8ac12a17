import { Inject, Injectable } from '@nestjs/common';
import type { EntityManager } from 'typeorm';
import { SettingConfig } from '../../../config/options';
import { GLOBAL } from '../../../model/level';
import { isBlocker, type SettingViolation } from '../../../model/violation';
import { Telemetry } from '../../../support/telemetry';
import type { DomainState } from '../../read/domain-state';
import { EffectiveValues } from '../../read/effective-values';
import { ValidatorScope } from '../../read/validator-scope';
import type { PlannedWrite } from '../plan/plan';
import type { TransactionAccess } from '../transaction.types';
import type { Write } from '../write';
import { DatabaseRules } from './database-rules';
import { HiddenSettings } from './hidden-settings';
import { touchedNames } from './level-changes';
import { checkAgainstSuccessors, replacedBeside } from './replaced-names';
import { validatePlan } from './validate-plan';

const noEarlierWrites = async (): Promise<void> => undefined;

/** The step that runs the rules and the validators. */
@Injectable()
export class WriteValidator {
  constructor(
    @Inject(SettingConfig) private readonly config: SettingConfig,
    @Inject(EffectiveValues) private readonly values: EffectiveValues,
    @Inject(DatabaseRules) private readonly databaseRules: Pick<DatabaseRules, 'lookUp'>,
    @Inject(ValidatorScope) private readonly scope: ValidatorScope,
    @Inject(Telemetry) private readonly telemetry: Telemetry,
  ) {}

  /** Returns every violation, the plan's own included, in the order of the input. */
  validate(planned: PlannedWrite): Promise<SettingViolation[]> {
    const { write, plan } = planned;
    const validated = this.run(planned);
    const replaced = write.options.only ? [] : replacedBeside(write.registry, plan.steps);
    if (replaced.length === 0) return validated;
    return validated.then(async (violations) => {
      if (violations.some(isBlocker)) return violations;
      const refusals = await checkAgainstSuccessors(planned, replaced, this.values, (again) => this.run(again));
      return [...refusals, ...violations];
    });
  }

  private run({ write, current, plan, transaction }: PlannedWrite): Promise<SettingViolation[]> {
    const { values, databaseRules, scope, telemetry } = this;
    const hidden = new HiddenSettings(write.caller, current, plan, values);
    const validate = (): Promise<SettingViolation[]> =>
      validatePlan({ write, current, plan, transaction, values, databaseRules, telemetry, hidden });
    if (!write.registry.involvesHost([...touchedNames(plan.steps)])) return validate();

    const { sharing } = transaction;
    const validation = {
      domainId: current.domainId,
      state: (): DomainState => (write.onServiceRead?.(), hidden.stateForService()),
      ofGlobalWrite: plan.steps[0]?.level === GLOBAL,
      commitEarlierWrites: sharing?.commitEarlierWrites ?? noEarlierWrites,
    };
    const withHost = (): Promise<SettingViolation[]> =>
      scope.run(validation, () => this.prepareTransaction(write, transaction)?.then(validate) ?? validate());
    return sharing ? sharing.timed(withHost) : withHost();
  }

  /**
   * Calls `onTransaction`. If the hook sends a statement, the write leaves its commit group, so what the hook sets
   * reaches no other write. The host's own transaction is left as the host has set it up.
   */
  private prepareTransaction(write: Write, transaction: TransactionAccess): Promise<unknown> | undefined {
    const { onTransaction } = this.config;
    if (!onTransaction || write.hostRunner) return undefined;
    const { actor, target } = write.caller;
    const manager = transaction.lendManager() as EntityManager;
    return write.deadline.race(Promise.resolve(onTransaction(manager, { domain: target.domain, user: actor.user })));
  }
}
