import { Inject, Injectable } from '@nestjs/common';
import { SettingConfig } from '../../../config/options';
import type { Deadline } from '../../../support/deadline';
import { FairSlots } from '../../../support/fair-slots';
import { DomainSemaphores, Semaphore } from '../../../support/semaphore';
import { Startup } from '../../../support/startup';
import { Database, type WorkResult } from '../../store/database';
import { lockTimeout, unavailable } from '../../store/database-errors';
import type { Session } from '../../store/session';
import type { Write } from '../write';
import { Turn, type Waiting } from './turn';

/**
 * Makes writers wait in the process, holding no connection. If they waited for the domain's lock in PostgreSQL they
 * would fill the pool, and the lock's holder could not get the second connection that its validator needs.
 *
 * A write first waits for its *domain*, which lets in one write, and beside it a few dry runs, audits or uploads. It then waits for a
 * *connection*: all domains together take at most half of the pool. With both, it has a `Turn`. A commit group may instead *admit* the
 * waiting write to the group's turn. Because the domain comes first, a busy domain has only a few writers ahead of another domain's in
 * the wait for a connection. The price is that this orders only one process's writes. The domain's lock orders those of different instances.
 */
@Injectable()
export class WriteQueue {
  private readonly writes = new DomainSemaphores<Waiting>();
  private readonly otherWork = new DomainSemaphores<Waiting>();
  private readonly slots: FairSlots;
  private connections: Semaphore<Waiting> | undefined;

  constructor(
    @Inject(SettingConfig) private readonly config: SettingConfig,
    @Inject(Database) private readonly database: Database,
    @Inject(Startup) private readonly startup: Startup,
  ) {
    const { queuedWrites } = config.limits;
    this.slots = new FairSlots(queuedWrites, () =>
      unavailable(`${queuedWrites} writes are already waiting (limits.queuedWrites). Try again shortly.`),
    );
  }

  /** The number of writes, dry runs and chores that wait. */
  get length(): number {
    return this.slots.size;
  }

  /** Waits for the write's turn: a new turn, or the turn of a commit group that admits the write. */
  async enter(write: Write): Promise<Turn> {
    const { domainId } = write.caller;
    const queue = this.writes.of(domainId, 1);
    const waiting: Waiting = { write };
    try {
      const release = await this.wait(domainId, write.deadline, queue, waiting);
      return waiting.turn ?? new Turn(queue, release);
    } catch (error) {
      // The write was admitted just as its time ran out. The group now waits for it, so the write must go on and leave the turn as usual.
      if (waiting.turn) return waiting.turn;
      throw error;
    }
  }

  /** Lets in a dry run, an audit or a chore, which waits for a connection but not for writes. Returns the function that ends its turn. */
  enterBesideWrites(domainId: string, deadline: Deadline): Promise<() => void> {
    const share = Math.max(1, Math.floor((this.database.halfOfPool - 1) / 2));
    return this.wait(domainId, deadline, this.otherWork.of(domainId, share));
  }

  /** Runs work other than a write in a transaction of its own. */
  async transaction<T>(
    domainId: string,
    deadline: Deadline,
    work: (session: Session) => Promise<WorkResult<T>>,
  ): Promise<T> {
    if (this.startup.pending) await this.startup.demand();
    const release = await this.enterBesideWrites(domainId, deadline);
    return this.database.transaction(deadline, work).finally(release);
  }

  /** Acquires the domain's semaphore and then a connection. Returns the function that releases both. */
  private async wait(
    domainId: string,
    deadline: Deadline,
    ofDomain: Semaphore<Waiting>,
    waiting?: Waiting,
  ): Promise<() => void> {
    const { limits } = this.config;
    const held: Semaphore<Waiting>[] = [];
    const release = (): void => held.forEach((semaphore) => semaphore.release());
    let timer: NodeJS.Timeout | undefined;
    try {
      for (const semaphore of [ofDomain, (this.connections ??= new Semaphore(this.database.halfOfPool))]) {
        if (semaphore.full && !timer) {
          this.slots.take(domainId, deadline);
          timer = setTimeout(() => deadline.expire(lockTimeout(limits)), limits.lockTimeoutMs);
        }
        if (!(await semaphore.acquire(deadline, waiting))) break;
        held.push(semaphore);
      }
      return release;
    } catch (error) {
      release();
      throw error;
    } finally {
      this.slots.leave(domainId, deadline);
      clearTimeout(timer);
    }
  }
}
