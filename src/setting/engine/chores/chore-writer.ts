import { Inject, Injectable } from '@nestjs/common';
import type { Caller } from '../../model/caller';
import { type ChangeSet, levelOf } from '../../model/change-set';
import type { DomainState } from '../read/domain-state';
import { LevelDirectory } from '../read/level-directory';
import { StateCache } from '../read/state-cache';
import { stateAt } from '../read/state-loader';
import { SettingValidatorRegistry } from '../registry/setting-validator.registry';
import type { Lock } from '../store/lock-domain';
import type { Session } from '../store/session';
import { ChoreTransaction } from '../write/lock/chore-transaction';
import { SettingWriter } from '../write/setting-writer';
import type { WriteOptions } from '../write/write';
import { DomainWork } from './domain-work';

/** What a chore wants of one domain. */
export interface ChoreWrite extends ChangeSet {
  /** The domain as it is under the lock. */
  state: DomainState;
  options: Pick<WriteOptions, 'retiring' | 'carried' | 'only' | 'followedBy'>;
  /** Runs in the same transaction, after the save. Not in a dry run. */
  finish?(saved: DomainState): void;
}

/** Makes a chore's changes as one revision, validated like any other. It adds no domain to the cache. */
@Injectable()
export class ChoreWriter {
  constructor(
    @Inject(SettingValidatorRegistry) private readonly registry: SettingValidatorRegistry,
    @Inject(StateCache) private readonly cache: StateCache,
    @Inject(LevelDirectory) private readonly directory: LevelDirectory,
    @Inject(DomainWork) private readonly work: DomainWork,
    @Inject(SettingWriter) private readonly writer: SettingWriter,
  ) {}

  load(session: Session, domainId: string): Promise<DomainState> {
    const { cache } = this;
    return cache.loader.bringForward(session, domainId, cache.known(domainId), cache.global.state);
  }

  /** A state that was read before the lock was taken, if it still holds. */
  confirmed(state: DomainState, lock: Lock): DomainState | undefined {
    return stateAt(lock, state, this.cache.global.state);
  }

  /**
   * Gives the number of rows changed. A dry run takes no lock, and stops after validation.
   * @param prepare - Called with the domain's head. It gives nothing if there is nothing to do.
   */
  async write(
    caller: Caller,
    { dryRun, readAhead }: { dryRun: boolean; readAhead?: DomainState },
    prepare: (session: Session, lock: Lock) => Promise<ChoreWrite | undefined>,
  ): Promise<number> {
    const { registry } = this;
    const { domainId } = caller;
    const lists = await this.directory.of(caller);
    const limits = { ...this.work.limits, changesPerWrite: Number.MAX_SAFE_INTEGER };

    const { rows, afterCommit } = await this.work.locked(
      domainId,
      async (session, lock, deadline) => {
        const chore = await prepare(session, lock);
        if (!chore) return { result: { rows: 0, afterCommit: undefined }, commit: false };

        const { state, changes, comment, options } = chore;
        // An override that is there already stays, even if its level has left the list.
        const listed = lists.including(changes.flatMap((change) => levelOf(change) ?? []));
        const transaction = new ChoreTransaction(session, { current: state, now: lock.now }, dryRun);
        const write = { changes, comment, options: { ...options, dryRun }, registry, caller, listed, deadline, limits };
        const { steps, proposed } = await this.writer.apply(write, transaction);
        if (!dryRun) chore.finish?.(proposed);
        return { result: { rows: steps.length, afterCommit: transaction.afterCommit }, commit: !dryRun };
      },
      { readOnly: dryRun, readAhead },
    );
    if (!dryRun) afterCommit?.();
    return rows;
  }
}
