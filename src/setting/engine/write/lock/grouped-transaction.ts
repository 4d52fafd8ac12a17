import { setImmediate } from 'node:timers/promises';
import { type EntityManager, QueryRunnerAlreadyReleasedError } from 'typeorm';
import { GLOBAL } from '../../../model/level';
import type { CachePin } from '../../read/pins';
import type { StateCache } from '../../read/state-cache';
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

type Role =
  | { is: 'queued' }
  | { is: 'leader'; transaction: Transaction; holder: string | null }
  | { is: 'alone'; transaction: Transaction }
  | { is: 'follower'; group: CommitGroup }
  | { is: 'left'; transaction: Promise<Transaction>; wait: { from: number; until?: number } };

/**
 * A write in a transaction of the module's own, which it shares with other writes where it can. Its role changes like this:
 *
 *     queued ─► leader ─► alone        queued ─► alone        queued ─► follower ─► left
 *
 * - A *leader* has locked the domain. Once it is validated, it opens a `CommitGroup`.
 * - A write that is *alone* has locked the domain, and admits no followers. A leader becomes so when its validation needs a statement.
 *   A global write and a second attempt are alone from the start.
 * - A *follower* has been admitted to a leader's group. It builds on the group's writes, and sends no statement.
 * - A follower has *left* once it needs a statement or its validators are slow. The group commits, and the write locks the domain for
 *   itself. A validator's SQL or time-out therefore never meets another write.
 *
 * Sharing saves a lock and a commit for each write. The price is that a follower's basis may not hold: its group may fail, or another
 * transaction may get the lock while it leaves. The write is then *outdated*, and `retry` has it validated a second time.
 */
export class GroupedTransaction implements WriteTransaction, Sharing {
  readonly sharing: Sharing = this;
  private role: Role = { is: 'queued' };
  private outdated = false;
  /** Once this is set, the role no longer changes. */
  private validated = false;
  private settled: Promise<void> | undefined;
  private pin: CachePin | undefined;
  private lentManager: EntityManager | undefined;
  private validatorMs = 0;
  private readonly mayLead: boolean;

  /** @param turn - Given for a second attempt, which keeps the turn of the first. */
  constructor(
    private readonly dependencies: GroupedDependencies,
    private readonly write: Write,
    private turn?: Turn,
  ) {
    this.mayLead = turn === undefined && write.caller.target.level !== GLOBAL;
  }

  async queue(): Promise<void> {
    if (this.turn) return;
    this.turn = await this.dependencies.queue.enter(this.write);
    const group = this.dependencies.groups.get(this.write.caller.domainId);
    if (group) this.role = { is: 'follower', group };
  }

  async lock(): Promise<Basis> {
    const { cache } = this.dependencies;
    this.pin = cache.pin(this.write.caller.domainId);
    if (this.role.is === 'follower') return this.role.group.basis;
    const cached = this.pin.state;
    const { transaction, result } = await this.begin((session) => readBasis(lockDomain, session, this.write, cache));
    this.role = this.mayLead ? { is: 'leader', transaction, holder: result.holder } : { is: 'alone', transaction };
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

  /**
   * As a rule the manager is lazy, and the write stops sharing only at its first statement. But a host's subscriber to transaction events
   * must see the real runner. The write then stops sharing at once, which for a follower commits the earlier writes.
   */
  lendManager(): EntityManager {
    const { dataSource } = this.dependencies.database;
    if (!this.lentManager && !this.validated && hasTransactionSubscriber(dataSource)) {
      this.stopSharing().catch(() => undefined);
      // A write that has left its group has no runner yet. It gets the real one in its second attempt.
      if (this.role.is === 'alone') this.lentManager = this.role.transaction.guardedRunner.manager;
      else this.outdated = true;
    }
    this.lentManager ??= lazyRunner(dataSource, async () => (await this.stopSharing()).guardedRunner.connect()).manager;
    return this.lentManager;
  }

  async session(): Promise<Session> {
    return (await this.stopSharing()).session;
  }

  async timed<T>(validate: () => Promise<T>): Promise<T> {
    if (this.role.is === 'follower' && this.role.group.changesWatchedSetting) await this.commitEarlierWrites();
    const leave = (): void => void this.commitEarlierWrites();
    const timer = this.role.is === 'follower' ? setTimeout(leave, VALIDATOR_WAIT_MS) : undefined;
    const start = performance.now();
    try {
      return await validate();
    } finally {
      this.validatorMs = performance.now() - start;
      clearTimeout(timer);
    }
  }

  readonly commitEarlierWrites = async (): Promise<void> => {
    // A leader has no earlier writes, and may still admit later ones.
    if (this.role.is !== 'leader') await this.stopSharing().catch(() => undefined);
  };

  readonly waitedMs = (): number =>
    this.role.is === 'left' ? (this.role.wait.until ?? performance.now()) - this.role.wait.from : 0;

  /** Returns a transaction that holds no other write, and will admit none. The role changes before the first `await`. */
  private async stopSharing(): Promise<Transaction> {
    const { role } = this;
    if (role.is === 'alone' || role.is === 'left') return role.transaction;
    // This refuses a statement that a validator did not await, as the transaction may hold other writes by now.
    if (this.validated || role.is === 'queued') throw new QueryRunnerAlreadyReleasedError();
    if (role.is === 'leader') {
      this.role = { is: 'alone', transaction: role.transaction };
    } else {
      const wait: { from: number; until?: number } = { from: performance.now() };
      const transaction = this.leaveGroup(role.group).finally(() => (wait.until = performance.now()));
      this.role = { is: 'left', transaction, wait };
    }
    return this.role.transaction;
  }

  /** Commits the group's writes, and locks the domain again. */
  private async leaveGroup(group: CommitGroup): Promise<Transaction> {
    const { write } = this;
    const { stamp, global } = group.basis.current;
    const earlier = { stamp, globalStamp: global.stamp, holder: group.holder };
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
      // Expiring the deadline ends the write with the true cause. If the error were only thrown into a validator, it would count as that validator's fault.
      write.deadline.expire(error as Error);
      this.outdated = true;
      throw error;
    }
  }

  /** Opens a transaction on the turn's connection, which is held until `settle` ends. */
  private async begin<T>(first: (session: Session) => Promise<T>): Promise<{ transaction: Transaction; result: T }> {
    const { write } = this;
    const { connection } = this.turn as Turn;
    const acquired = connection.acquire(write.deadline);
    // After a time-out, only the outcome of `acquired` tells whether this write holds the connection.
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

  /** Ends this write's part in its transaction. Without `accepted`, the write saves nothing. */
  private async settle(accepted: Accepted | undefined): Promise<void> {
    // TypeORM takes a few microtasks to send a statement, which a validator may have started and not awaited.
    if (this.lentManager) await new Promise((resolve) => process.nextTick(resolve));
    this.validated = true;
    const { role } = this;
    if (role.is === 'queued') return;
    if (role.is === 'follower') return await this.commitWith(role.group, accepted);
    const transaction = await role.transaction;
    const turn = this.turn as Turn;
    const { groups, cache } = this.dependencies;
    const { domainId } = this.write.caller;
    try {
      if (!accepted || this.outdated) return await transaction.rollback(this.write.deadline);
      const leads = role.is === 'leader';
      const group = new CommitGroup(transaction, leads ? role.holder : null, cache, leads ? turn : undefined);
      if (leads) groups.set(domainId, group);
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
