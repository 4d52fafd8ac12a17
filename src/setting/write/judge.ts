import { randomUUID } from 'node:crypto';
import type { SettingConfig } from '../core/options';
import { throwOnBlocker } from '../core/setting-error';
import type { DomainState } from '../read/domain-state';
import type { EffectiveValues } from '../read/effective-values';
import type { Revision } from '../store/save-revision';
import { type Plan, planWrite } from './plan';
import { validatePlan, type ValidationInput } from './validate-plan';
import { ValidatorScope } from './validator-scope';
import type { Write, WriteResult } from './write-result';

export interface Proposal {
  write: Write;
  plan: Plan;
  revision: Revision;
  /** Whether judging it calls on more than the rule engine: a validator, a custom rule or a host's table. */
  involvesHost: boolean;
}

/** All of a write but its locking and storing. */
export class Judge {
  readonly scope = new ValidatorScope();

  constructor(
    private readonly config: SettingConfig,
    private readonly values: EffectiveValues,
  ) {}

  propose(write: Write, current: DomainState, now: number): Proposal {
    const { changes, caller, options, partners, registry } = write;
    const revision: Revision = {
      domainId: caller.domainId,
      revision: current.revision + 1,
      stamp: randomUUID(),
      at: now,
      writer: caller.signature(),
      comment: options.comment || null,
    };
    const { config, values } = this;
    const plan = planWrite({ changes, caller, options, partners, current, revision, config, values });
    const names = plan.steps.flatMap(({ name, before }) =>
      before && before.name !== name ? [name, before.name] : name,
    );
    return { write, plan, revision, involvesHost: registry.involvesHost(names) };
  }

  /** A blocker is thrown, unless it is a dry run. */
  async decide(
    { write, plan, revision, involvesHost }: Proposal,
    access: Pick<ValidationInput, 'manager' | 'lookUp'>,
  ): Promise<WriteResult> {
    const { registry, caller, partners, deadline, options } = write;
    const input = {
      plan,
      registry,
      caller,
      partners,
      deadline,
      values: this.values,
      limits: this.config.limits,
      ...access,
    };
    const violations = await (involvesHost ? this.scope.run(() => validatePlan(input)) : validatePlan(input));
    if (!options.dryRun) throwOnBlocker(violations);
    return { ...plan, revision, violations, partners, applied: !options.dryRun };
  }
}
