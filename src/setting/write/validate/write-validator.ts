import { Inject, Injectable } from '@nestjs/common';
import type { SettingViolation } from '../../core/violation';
import { EffectiveValues } from '../../read/effective-values';
import { ValidatorScope } from '../../read/validator-scope';
import type { Plan } from '../plan/plan';
import type { Basis, TransactionAccess } from '../transaction.types';
import type { Write } from '../write';
import { DatabaseRules } from './database-rules';
import { validatePlan } from './validate-plan';

const noEarlierWrites = async (): Promise<void> => undefined;

/** The step that runs the rules and the validators. */
@Injectable()
export class WriteValidator {
  constructor(
    @Inject(EffectiveValues) private readonly values: EffectiveValues,
    @Inject(DatabaseRules) private readonly databaseRules: Pick<DatabaseRules, 'lookUp'>,
    @Inject(ValidatorScope) private readonly scope: ValidatorScope,
  ) {}

  /** Gives every violation, the plan's own included, in the order of the input. */
  validate(write: Write, { current }: Basis, plan: Plan, transaction: TransactionAccess): Promise<SettingViolation[]> {
    const { values, databaseRules, scope } = this;
    const validate = (): Promise<SettingViolation[]> =>
      validatePlan({ write, plan, transaction, values, databaseRules });
    const names = plan.steps.flatMap(({ name, before }) =>
      before && before.name !== name ? [name, before.name] : name,
    );
    if (!write.registry.involvesHost(names)) return validate();

    const { sharing } = transaction;
    const validation = { state: current, commitEarlierWrites: sharing?.commitEarlierWrites ?? noEarlierWrites };
    return sharing ? sharing.timed(() => scope.run(validation, validate)) : scope.run(validation, validate);
  }
}
