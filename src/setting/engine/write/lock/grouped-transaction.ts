import { setImmediate } from 'node:timers/promises';
import { type EntityManager, QueryRunnerAlreadyReleasedError } from 'typeorm';
import { GLOBAL } from '../../../model/level';
import type { CachePin, StateCache } from '../../read/state-cache';
import type { Database } from '../../store/database';
import { lockDomain, relockDomain } from '../../store/lock-domain';
import type { Session } from '../../store/session';
import type { Transaction } from '../../store/transaction';
import type { Turn } from '../queue/turn';
import type { WriteQueue } from '../queue/write-queue';
import { CommitGroup, VALIDATOR_WAIT_MS } from '../save/commit-group';
import type { Accepted, Basis, Sharing, WriteTransaction } from '../transaction.types';
import type { Write } from '../write';
import { hasTransactionSubscriber, lazyRunner } from './lazy-runner';
import { readBasis, withLockTimeout } from './read-basis';

export interface GroupedDependencies {
  database: Database;
  cache: StateCache;
  queue: WriteQueue;
  /** Each domain's open group, which a write joins if it is admitted to that group's turn. */
  groups: Map<string, CommitGroup>;
}

/**
 * A write in a transaction of the module's own, which it shares with other writes where it can.
 *
 * - The *leader* gets a new turn. It locks the domain, and once it is validated it opens a `CommitGroup`.
 * - A *follower* is admitted to that group. It builds on the group's writes, and sends no statement.
 * - A follower *leaves* its group when it needs a statement or its validators are slow. The group commits, and the follower locks the
 *   domain for itself. A validator's SQL or time-out therefore never meets another write.
 *
 * A follower's basis may not hold: its group may fail, or another transaction may get the lock while it leaves. It is then *outdated*,
 * and is validated again in a transaction that it shares with nobody.
 */
export class GroupedTransaction implements WriteTransaction, Sharing {
  readonly sharing: Sharing = this;
  private pin: CachePin | undefined;
  /** Set for a leader. */
  private lead: { transaction: Transaction; holder: string | null } | undefined;
  /** Set for a follower, until it leaves. */
  private group: CommitGroup | undefined;
  /** Set for a leader, and for a follower that has left its group. */
  private own: Promise<Transaction> | undefined;
  /** This write's transaction takes no followers. */
  private alone: boolean;
  private givenManager: EntityManager | undefined;
  private validatorMs = 0;
  private relock: { from: number; until?: number } | undefined;
  private outdated = false;
  private validated = false;
  private settled: Promise<void> | undefined;

  /** @param turn - Given for a second attempt, which keeps the turn of the first. */
  constructor(
    private readonly dependencies: GroupedDependencies,
    private readonly write: Write,
    private turn?: Turn,
  ) {
    this.alone = turn !== undefined || write.caller.target.level === GLOBAL;
  }

  async queue(): Promise<void> {
    if (this.turn) return;
    this.turn = await this.dependencies.queue.enter(this.write);
    this.group = this.dependencies.groups.get(this.write.caller.domainId);
  }

  async lock(): Promise<Basis> {
    const { write, dependencies } = this;
    this.pin = dependencies.cache.pin(write.caller.domainId);
    if (this.group) return this.group.basis;
    const cached = this.pin.latest();
    const { transaction, result } = await this.begin((session) =>
      readBasis(lockDomain, session, write, dependencies.cache),
    );
    this.lead = { transaction, holder: result.holder };
    this.own = Promise.resolve(transaction);
    this.pin.update(result.current, cached);
    return result;
  }

  async save(accepted: Accepted): Promise<void> {
    this.write.deadline.throwIfExpired();
    await (this.settled = this.settle(accepted.steps.length > 0 ? accepted : undefined));
    if (this.outdated) throw new Error('The write was validated against a state that did not hold.');
  }

  publish({ proposed, current }: Accepted, afterCommit: (() => void) | undefined): void {
    this.pin?.update(proposed, current);
    afterCommit?.();
  }

  async retry(): Promise<WriteTransaction | undefined> {
    await this.abandon();
    if (!this.outdated) return undefined;
    this.write.deadline.throwIfExpired();
    return new GroupedTransaction(this.dependencies, this.write, this.turn?.share());
  }

  async end(): Promise<void> {
    await this.abandon();
    this.pin?.release();
    this.turn?.leave();
  }

  get manager(): EntityManager {
    const { dataSource } = this.dependencies.database;
    if (!this.givenManager && !this.validated && hasTransactionSubscriber(dataSource)) {
      // Only a leader has its real runner by now. A follower gets one in its second attempt.
      this.alone = true;
      this.givenManager = this.lead?.transaction.guardedRunner.manager;
      if (!this.lead) this.outdated = true;
      void this.commitEarlierWrites();
    }
    this.givenManager ??= lazyRunner(dataSource, async () => (await this.unshared()).guardedRunner.connect()).manager;
    return this.givenManager;
  }

  async session(): Promise<Session> {
    return (await this.unshared()).session;
  }

  async timed<T>(validate: () => Promise<T>): Promise<T> {
    if (this.group?.changesWatchedSetting) await this.commitEarlierWrites();
    const timer = this.own ? undefined : setTimeout(() => void this.commitEarlierWrites(), VALIDATOR_WAIT_MS);
    const start = performance.now();
    try {
      return await validate();
    } finally {
      this.validatorMs = performance.now() - start;
      clearTimeout(timer);
    }
  }

  readonly commitEarlierWrites = async (): Promise<void> => {
    await (this.own ?? this.unshared()).catch(() => undefined);
  };

  readonly waitedMs = (): number => (this.relock ? (this.relock.until ?? performance.now()) - this.relock.from : 0);

  /** A transaction that holds no other write, and will take none. */
  private async unshared(): Promise<Transaction> {
    // This refuses a statement that a validator did not await, as the transaction may hold other writes by now.
    if (this.validated && !(this.alone && this.own)) throw new QueryRunnerAlreadyReleasedError();
    this.alone = true;
    return (this.own ??= this.leaveGroup());
  }

  private async leaveGroup(): Promise<Transaction> {
    const { write } = this;
    const group = this.group as CommitGroup;
    const { stamp, global } = group.basis.current;
    const earlier = { stamp, globalStamp: global.stamp, holder: group.holder };
    const relock: typeof this.relock = (this.relock = { from: performance.now() });
    this.group = undefined;
    group.close();
    try {
      const { transaction, result: unchanged } = await this.begin((session) =>
        withLockTimeout(
          write,
          relockDomain(session, write.caller.domainId, write.limits, write.registry.definitions.anyGlobal, earlier),
        ),
      );
      this.outdated ||= !unchanged;
      return transaction;
    } catch (error) {
      // This ends the write with the true cause. Thrown into a validator, the error would count as the validator's fault.
      write.deadline.expire(error as Error);
      this.outdated = true;
      throw error;
    } finally {
      relock.until = performance.now();
    }
  }

  /** Opens a transaction on the turn's connection, which is held until `settle` ends. */
  private async begin<T>(first: (session: Session) => Promise<T>): Promise<{ transaction: Transaction; result: T }> {
    const { write } = this;
    const { connection } = this.turn as Turn;
    const acquired = connection.acquire(write.deadline);
    // `acquired` alone tells whether the connection is held.
    await withLockTimeout(write, acquired).catch(() => acquired);
    try {
      return await this.dependencies.database.begin(write.deadline, first);
    } catch (error) {
      connection.release();
      throw error;
    }
  }

  private abandon(): Promise<void> {
    return (this.settled ??= this.settle(undefined)).catch(() => undefined);
  }

  /** Ends this write's part in its transaction, with something to save or without. */
  private async settle(accepted: Accepted | undefined): Promise<void> {
    // TypeORM takes a few microtasks to send a statement, which a validator may have started and not awaited.
    if (this.givenManager) await new Promise((resolve) => process.nextTick(resolve));
    this.validated = true;
    if (this.group) return await this.commitWith(this.group, accepted);
    const transaction = await this.own;
    if (!transaction) return;
    const turn = this.turn as Turn;
    const { groups, cache } = this.dependencies;
    const { domainId } = this.write.caller;
    try {
      if (!accepted || this.outdated) return await transaction.rollback(this.write.deadline);
      const group = new CommitGroup(transaction, this.lead?.holder ?? null, cache, this.alone ? undefined : turn);
      if (!this.alone) groups.set(domainId, group);
      await this.commitWith(group, accepted);
    } finally {
      groups.delete(domainId);
      turn.connection.release();
    }
  }

  /** Even a refusal waits for the commit, as it may rest on an earlier write that is not saved after all. */
  private async commitWith(group: CommitGroup, accepted: Accepted | undefined): Promise<void> {
    try {
      await group.add(this.write, accepted, this.validatorMs);
    } catch (error) {
      this.outdated = !accepted || group.allowsRetry(error);
      // Immediates run in order, each with all of its microtasks. So the writes try again in the order of their arrival.
      if (this.outdated) await setImmediate();
      throw error;
    }
  }
}
