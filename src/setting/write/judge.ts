import { randomUUID } from 'node:crypto';
import type { SettingConfig } from '../core/options';
import { throwOnBlocker } from '../core/setting-error';
import type { DomainState } from '../read/domain-state';
import type { EffectiveValues } from '../read/effective-values';
import type { Revision } from '../store/save-revision';
import type { Change } from './change';
import type { TransactionAccess } from './validate/database-rules';
import { type Plan, planWrite } from './plan/plan';
import { validatePlan } from './validate/validate-plan';
import type { ValidatorScope } from './validate/validator-scope';
import type { Write } from './write';
import type { WriteResult } from './write-result';

export interface Proposal {
  write: Write;
  plan: Plan;
  revision: Revision;
  /** Whether judging it calls on more than the rule engine: a validator, a custom rule or a host's table. */
  involvesHost: boolean;
}

/** All of a write but its locking and storing. */
export class Judge {
  constructor(
    private readonly config: SettingConfig,
    private readonly values: EffectiveValues,
    readonly scope: ValidatorScope,
  ) {}

  propose(write: Write, changes: readonly Change[], current: DomainState, now: number): Proposal {
    const { caller, options, partners, registry, limits } = write;
    const revision: Revision = {
      domainId: caller.domainId,
      revision: current.revision + 1,
      stamp: randomUUID(),
      at: now,
      writer: caller.signature(),
      comment: options.comment || null,
    };
    const { config, values } = this;
    const plan = planWrite({
      changes,
      caller,
      options,
      partners,
      current,
      revision,
      limits,
      values,
      lookalikes: registry.lookalikes,
      undeclared: config.undeclared,
    });
    const names = plan.steps.flatMap(({ name, before }) =>
      before && before.name !== name ? [name, before.name] : name,
    );
    return { write, plan, revision, involvesHost: registry.involvesHost(names) };
  }

  /** A blocker is thrown, unless it is a dry run. */
  async decide({ write, plan, revision, involvesHost }: Proposal, access: TransactionAccess): Promise<WriteResult> {
    const { registry, caller, partners, deadline, options, limits } = write;
    const input = {
      plan,
      registry,
      caller,
      partners,
      deadline,
      values: this.values,
      limits,
      ...access,
    };
    const violations = await (involvesHost ? this.scope.run(() => validatePlan(input)) : validatePlan(input));
    if (!options.dryRun) throwOnBlocker(violations);
    return { ...plan, values: this.values, revision, violations, partners, applied: !options.dryRun };
  }
}
