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
 * All domains together take at most half of the pool. Each domain first acquires a semaphore of its own, which lets in one write
 * and a few dry runs, audits or uploads. So few of a busy domain's are ever ahead of another domain's in the wait for a connection.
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

  /** The writes, dry runs and chores that wait. */
  get length(): number {
    return this.slots.size;
  }

  /** Waits for the write's turn: a new one, or that of a write ahead of it which admits it to its group. */
  async enter(write: Write): Promise<Turn> {
    const { domainId } = write.caller;
    const queue = this.writes.of(domainId, 1);
    const waiting: Waiting = { write };
    try {
      const release = await this.wait(domainId, write.deadline, queue, waiting);
      return waiting.turn ?? new Turn(queue, release);
    } catch (error) {
      // It was admitted just as its time ran out. The group now waits for it, so it must go on and leave in order.
      if (waiting.turn) return waiting.turn;
      throw error;
    }
  }

  /** For a dry run, an audit or a chore, which waits for a connection and for no write. Gives the function that ends its turn. */
  enterBesideWrites(domainId: string, deadline: Deadline): Promise<() => void> {
    const share = Math.max(1, Math.floor((this.database.halfOfPool - 1) / 2));
    return this.wait(domainId, deadline, this.otherWork.of(domainId, share));
  }

  /** A whole transaction for other work than a write. */
  async transaction<T>(
    domainId: string,
    deadline: Deadline,
    work: (session: Session) => Promise<WorkResult<T>>,
  ): Promise<T> {
    if (this.startup.pending) await this.startup.demand();
    const release = await this.enterBesideWrites(domainId, deadline);
    return this.database.transaction(deadline, work).finally(release);
  }

  /** Acquires the domain's semaphore and then a connection. Gives the function that releases both. */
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
