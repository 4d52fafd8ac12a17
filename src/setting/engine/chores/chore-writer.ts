import { Inject, Injectable } from '@nestjs/common';
import type { Caller } from '../../model/caller';
import type { ChangeSet } from '../../model/change-set';
import { CHORE_LIMITS } from '../../model/limits';
import { SettingError } from '../../model/setting-error';
import type { DomainState } from '../read/domain-state';
import { StateCache } from '../read/state-cache';
import { stateAt } from '../read/state-loader';
import { SettingValidatorRegistry } from '../registry/setting-validator.registry';
import type { WorkResult } from '../store/database';
import type { Lock } from '../store/lock-domain';
import type { Session } from '../store/session';
import { ChoreTransaction } from '../write/lock/chore-transaction';
import { SettingWriter } from '../write/setting-writer';
import { type ChoreOptions, withChoreChanges, type Write } from '../write/write';
import { DomainWork, type LockedOptions, tookTooLong } from './domain-work';

const INTERRUPTED = 'Another transaction came in the way of this global write. Try again.';

/** What a chore wants of one domain. */
export interface ChoreWrite extends ChangeSet {
  /** The domain as it is under the lock. */
  state: DomainState;
  options: ChoreOptions;
  /** Runs after the save, in the same transaction. A dry run does not call it. */
  finish?(saved: DomainState): void;
}

interface ChoreRun extends Pick<LockedOptions, 'readAhead'> {
  dryRun: boolean;
  /** The changes, if they are known beforehand. Without them, the host is asked for all of its lists of levels. */
  request?: ChangeSet;
}

/** Makes a chore's changes as one revision, validated like any other. It adds no domain to the cache. */
@Injectable()
export class ChoreWriter {
  constructor(
    @Inject(SettingValidatorRegistry) private readonly registry: SettingValidatorRegistry,
    @Inject(StateCache) private readonly cache: StateCache,
    @Inject(DomainWork) private readonly work: DomainWork,
    @Inject(SettingWriter) private readonly writer: SettingWriter,
  ) {}

  load(session: Session, domainId: string): Promise<DomainState> {
    const { cache } = this;
    return cache.loader.bringForward(session, domainId, cache.known(domainId), cache.global.state);
  }

  /** Takes a state that was read before the lock. Returns it under the global values that the lock found, or undefined if it must be loaded again. */
  confirmed(state: DomainState, lock: Lock): DomainState | undefined {
    return stateAt(lock, state, this.cache.global.state);
  }

  /**
   * Returns the number of rows changed. A dry run takes no lock, and stops after validation.
   * @param prepare - Called under the lock, with the domain's head. It returns undefined if there is nothing to do.
   */
  async write(
    caller: Caller,
    run: ChoreRun,
    prepare: (session: Session, lock: Lock) => Promise<ChoreWrite | undefined>,
  ): Promise<number> {
    const { dryRun } = run;
    const { rows, afterCommit } = await this.open(caller, run, async (write, session, lock) => {
      const chore = await prepare(session, lock);
      if (!chore) return { result: { rows: 0, afterCommit: undefined }, commit: false };
      const transaction = new ChoreTransaction(session, { current: chore.state, now: lock.now }, dryRun);
      const plan = await this.writer.apply(withChoreChanges(write, chore, chore.options), transaction);
      if (plan === 'start-over') throw new SettingError('CONFLICT', INTERRUPTED);
      if (!dryRun) chore.finish?.(plan.proposed);
      return { result: { rows: plan.steps.length, afterCommit: transaction.afterCommit }, commit: !dryRun };
    });
    if (!dryRun) afterCommit?.();
    return rows;
  }

  /** Opens a write with a chore's limits, and does the work in a transaction. That transaction locks the domain, except in a dry run. */
  open<T>(
    caller: Caller,
    { dryRun, readAhead, request }: ChoreRun,
    work: (write: Write, session: Session, lock: Lock) => Promise<WorkResult<T>>,
  ): Promise<T> {
    const { domainId } = caller;
    const options = { dryRun, limits: { ...CHORE_LIMITS, changesPerWrite: Number.MAX_SAFE_INTEGER } };
    const input = { request, registry: this.registry, caller, options, timeoutMessage: () => tookTooLong(domainId) };
    return this.writer.open(input, (write) => {
      const how = { readOnly: dryRun, readAhead, deadline: write.deadline };
      return this.work.locked(domainId, (session, lock) => work(write, session, lock), how);
    });
  }
}
