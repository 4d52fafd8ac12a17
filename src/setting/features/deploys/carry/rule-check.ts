import { Inject, Injectable } from '@nestjs/common';
import { ChoreWriter } from '../../../engine/chores/chore-writer';
import { DomainWork } from '../../../engine/chores/domain-work';
import { DomainState } from '../../../engine/read/domain-state';
import { findLinks } from '../../../engine/registry/links';
import { SettingValidatorRegistry } from '../../../engine/registry/setting-validator.registry';
import { ALL_DOMAINS, withRowsNamed } from '../../../engine/store/domain-sets';
import { ChoreTransaction } from '../../../engine/write/lock/chore-transaction';
import type { Plan } from '../../../engine/write/plan/plan';
import { WriteValidator } from '../../../engine/write/validate/write-validator';
import { withChoreChanges } from '../../../engine/write/write';
import { Caller } from '../../../model/caller';
import { throwOnBlocker } from '../../../model/setting-error';
import { Failures } from '../failures';
import { type CarryRun, DomainCarrier } from './domain-carrier';
import type { DomainRead } from './due-changes';

/** A run with no renames, which checks the values as they are stored. */
const NO_RUN: CarryRun = { tracked: [], dryRun: true, migrated: false };

/**
 * Finds the broken rules between a renamed setting and other settings. The earlier build validates those settings against the old name, so
 * it can save a value that does not agree with the value under the new name.
 */
@Injectable()
export class RuleCheck {
  constructor(
    @Inject(SettingValidatorRegistry) private readonly registry: SettingValidatorRegistry,
    @Inject(DomainWork) private readonly work: DomainWork,
    @Inject(DomainCarrier) private readonly carrier: DomainCarrier,
    @Inject(ChoreWriter) private readonly writer: ChoreWriter,
    @Inject(WriteValidator) private readonly validator: WriteValidator,
  ) {}

  /**
   * @param names - The new names.
   * @param options - With `after`, the values are checked as that dry run would leave them. Without `domainIds`, it checks all domains.
   * @throws SettingError that names the domains and the rules
   */
  async requireNoneBroken(
    names: readonly string[],
    { after: run = NO_RUN, domainIds }: { after?: CarryRun; domainIds?: readonly string[] } = {},
  ): Promise<void> {
    const links = findLinks(this.registry, new Set(names));
    if (names.length === 0 || (links.names.size === 0 && !links.toAll)) return;
    const oldNames = run.tracked.map(({ declared }) => declared.from.name);
    const failures = new Failures(
      `The values in force break a rule on ${names.join(' or ')}`,
      'The earlier build checks its writes against the old name only. Correct those values in the new build, which still starts.',
    );
    await this.work.each<DomainRead>(
      domainIds ?? (links.toAll ? ALL_DOMAINS : withRowsNamed([...links.names, ...oldNames])),
      (id, ahead) => failures.collect(id, this.check(id, names, run, ahead)),
      { readAhead: (ids) => this.carrier.readAhead(ids, run) },
    );
    failures.throwIfAny();
  }

  private check(domainId: string, names: readonly string[], run: CarryRun, ahead?: DomainRead): Promise<number> {
    const { carrier } = this;
    const how = { dryRun: true, readAhead: ahead?.state, request: { changes: [] } };
    return this.writer.open(Caller.trustedIn(domainId), how, async (opened, session, lock) => {
      const state = carrier.dueChanges(await carrier.read(session, lock, domainId, run, ahead), run).outcome;
      const write = withChoreChanges(opened, how.request, { only: 'together', carried: true });
      const transaction = new ChoreTransaction(session, { current: state, now: lock.now }, true);
      throwOnBlocker(
        await this.validator.validate({ write, current: state, plan: planAsIfSaved(state, names), transaction }),
      );
      return { result: 0, commit: false };
    });
  }
}

/** Makes a plan in which the names seem to be saved now, at every level that decides their values, so that their rules run. */
function planAsIfSaved(state: DomainState, names: readonly string[]): Plan {
  const places = [
    ...state.chain.links.toReversed().flatMap((level) => names.map((name) => ({ level, name }))),
    ...state.overridesOf(new Set(names)),
  ];
  return {
    current: DomainState.empty(state.domainId),
    proposed: state,
    steps: places.map(({ level, name }) => ({
      level,
      name,
      after: state.row(level, name),
      change: { kind: 'stored' },
    })),
    saved: new Map(),
    violations: [],
  };
}
