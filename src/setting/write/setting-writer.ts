import { randomUUID } from 'node:crypto';
import { Inject, Injectable } from '@nestjs/common';
import type { Caller } from '../core/caller';
import { Deadline } from '../core/deadline';
import { overLimit } from '../core/limits';
import { SettingConfig } from '../core/options';
import { throwOnBlocker } from '../core/setting-error';
import { type SettingViolation, violationAt } from '../core/violation';
import { DomainState } from '../read/domain-state';
import { PartnerDirectory, type Partners } from '../read/partner-directory';
import { bringForward, StateCache } from '../read/state-cache';
import type { SettingValidatorRegistry } from '../registry/setting-validator.registry';
import { Database } from '../store/database';
import { unavailable } from '../store/database-errors';
import { lockDomain } from '../store/lock-domain';
import { type Revision, saveRevision } from '../store/save-revision';
import type { SettingRow } from '../store/setting-row';
import type { Change } from './change';
import { planWrite } from './plan';
import { validatePlan } from './validate-plan';
import { ValidatorScope } from './validator-scope';
import { WriteQueue } from './write-queue';

export interface WriteResult {
  state: DomainState;
  /** The row that each change leaves, by the change's index. */
  saved: ReadonlyMap<number, SettingRow>;
  /** Warnings only: a blocker is an error. */
  violations: SettingViolation[];
  partners: Partners;
}

/** The one way to change a setting. */
@Injectable()
export class SettingWriter {
  private readonly scope = new ValidatorScope();

  constructor(
    @Inject(SettingConfig) private readonly config: SettingConfig,
    @Inject(Database) private readonly database: Database,
    @Inject(StateCache) private readonly cache: StateCache,
    @Inject(PartnerDirectory) private readonly directory: PartnerDirectory,
    @Inject(WriteQueue) private readonly queue: WriteQueue,
  ) {}

  /** Saves all of the changes as one revision, or none of them. */
  async write(changes: readonly Change[], registry: SettingValidatorRegistry, caller: Caller): Promise<WriteResult> {
    this.scope.refuseInside();
    const { limits } = this.config;
    if (changes.length > limits.changesPerWrite) {
      throwOnBlocker([violationAt({}, overLimit(limits, 'changesPerWrite', 'A write', 'changes'))]);
    }

    const deadline = new Deadline(limits.writeTimeoutMs, () =>
      unavailable(`The write took more than ${limits.writeTimeoutMs} ms (limits.writeTimeoutMs). Nothing was saved.`),
    );
    try {
      // Asked before the lock is taken, so that the host's query does not lengthen it.
      const partners = await deadline.race(this.directory.of(caller));
      return await this.queue.run(caller.domainId, deadline, () =>
        this.transact(changes, registry, caller, partners, deadline),
      );
    } finally {
      deadline.clear();
    }
  }

  private async transact(
    changes: readonly Change[],
    registry: SettingValidatorRegistry,
    caller: Caller,
    partners: Partners,
    deadline: Deadline,
  ): Promise<WriteResult> {
    const { limits } = this.config;
    const { domainId } = caller;
    const hold = this.cache.hold(domainId);
    try {
      const { current, proposed, saved, violations } = await this.database.transaction(deadline, async (session) => {
        const lock = await lockDomain(session, domainId, limits);
        const basis = hold.latest();
        const known = basis ?? DomainState.empty(domainId);
        const state = known.isAt(lock) ? known : await bringForward(session, domainId, basis);
        hold.offer(state, basis);

        const revision: Revision = {
          domainId,
          revision: lock.revision + 1,
          stamp: randomUUID(),
          at: lock.now,
          writer: caller.signature(),
          comment: null,
        };
        const plan = planWrite({ changes, current: state, revision, caller, partners, limits });
        const found = await this.scope.run(() =>
          validatePlan({ plan, registry, caller, partners, manager: session.manager, deadline, limits }),
        );
        throwOnBlocker(found);

        const commit = plan.steps.length > 0;
        if (commit) await saveRevision(session, revision, plan.steps);
        return { result: { ...plan, violations: found }, commit };
      });
      hold.offer(proposed, current);
      return { state: proposed, saved, violations, partners };
    } finally {
      hold.release();
    }
  }
}
