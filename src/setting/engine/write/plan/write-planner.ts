import { Inject, Injectable } from '@nestjs/common';
import { SettingConfig } from '../../../config/options';
import { throwOnBlocker } from '../../../model/setting-error';
import { Pace } from '../../../support/pace';
import { EffectiveValues } from '../../read/effective-values';
import { NameCache } from '../../read/name-cache';
import type { Revision } from '../../store/save-revision';
import type { Accepted, Basis, TransactionAccess } from '../transaction.types';
import type { Write } from '../write';
import { type Plan, Planner, violationAtStep } from './plan';
import { ungovernedAmong } from './refusals';

export interface WritePlan extends Plan, Pick<Accepted, 'confirmNames'> {
  /** The revision that the write makes, if it changes anything. */
  revision: Revision;
}

/** The step that works out, in memory, what a write would do. */
@Injectable()
export class WritePlanner {
  constructor(
    @Inject(SettingConfig) private readonly config: SettingConfig,
    @Inject(EffectiveValues) private readonly values: EffectiveValues,
    @Inject(NameCache) private readonly names: NameCache,
  ) {}

  async plan(write: Write, { current, now }: Basis, transaction: TransactionAccess): Promise<WritePlan> {
    const { caller, comment, deadline } = write;
    const changes =
      typeof write.changes === 'function'
        ? await deadline.race(write.changes(current, await transaction.session()))
        : write.changes;
    const revision: Revision = {
      domainId: caller.domainId,
      revision: current.revision + 1,
      // The stamp depends on the rows that the write leaves, so the plan makes it.
      stamp: null,
      at: now,
      writer: caller.asWriter(),
      comment: comment || null,
    };
    const { values } = this;
    const { undeclared } = this.config;
    const plan = await new Planner({ write, changes, current, revision, values, undeclared }).plan();
    const confirmNames = this.namesCheckFor(write, plan);
    return { ...plan, revision: { ...revision, stamp: plan.proposed.stamp }, confirmNames };
  }

  private namesCheckFor(write: Write, { steps }: Plan): WritePlan['confirmNames'] {
    const { definitions } = write.registry;
    const withoutDefinition = steps.filter(
      ({ name, before }) => !definitions.get(name) || (before && !definitions.get(before.name)),
    );
    if (withoutDefinition.length === 0) return undefined;
    return async (session, namesVersion) => {
      await this.names.catchUp(session, namesVersion);
      throwOnBlocker(
        await new Pace().collect(withoutDefinition, (step) => {
          const refusal = ungovernedAmong(write, step.name, step.before?.name);
          return refusal ? violationAtStep({ ...step, name: refusal.name }, refusal.finding) : undefined;
        }),
      );
    };
  }
}
