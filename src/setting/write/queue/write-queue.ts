import { Inject, Injectable } from '@nestjs/common';
import type { Deadline } from '../../core/deadline';
import { SettingConfig } from '../../core/options';
import { DomainSemaphores, Semaphore } from '../../core/semaphore';
import { Database, type WorkResult } from '../../store/database';
import { lockTimeout } from '../../store/database-errors';
import type { Session } from '../../store/session';
import { QueueSlots } from './queue-slots';
import type { Write } from '../write';
import type { WriteResult } from '../write-result';

/** The writes that wait behind one. */
export type Line = Pick<Semaphore<Write>, 'next' | 'dismissNext'>;

/**
 * Makes writers wait in the process, holding no connection. If they waited for the domain's lock in PostgreSQL they
 * would fill the pool, and the lock's holder could not get the second connection that its validator needs.
 *
 * All domains together take at most half of the pool. Each domain first passes a gate of its own, which lets through one write
 * and a few dry runs, audits or uploads. So few of a busy domain's are ever ahead of another domain's in the wait for a connection.
 */
@Injectable()
export class WriteQueue {
  private readonly lines = new DomainSemaphores<Write>();
  private readonly otherWork = new DomainSemaphores<Write>();
  private readonly slots: QueueSlots;
  private connections: Semaphore<Write> | undefined;

  constructor(
    @Inject(SettingConfig) private readonly config: SettingConfig,
    @Inject(Database) private readonly database: Database,
  ) {
    this.slots = new QueueSlots(config.limits.queuedWrites);
  }

  /** A dry run takes no lock, and so waits for no write. A write dismissed from the line has its `outcome`. */
  run(write: Write, work: (line: Line | undefined) => Promise<WriteResult>): Promise<WriteResult> {
    const { caller, deadline, options } = write;
    const { domainId } = caller;
    if (options.dryRun) return this.runBesideWrites(domainId, deadline, () => work(undefined));
    return this.lines.use(domainId, 1, (line) =>
      this.pass(
        domainId,
        deadline,
        line,
        () => (write.outcome as Promise<WriteResult> | undefined) ?? work(line),
        write,
      ),
    );
  }

  /** For other work than a write. It takes its turn for a connection like one. */
  async transaction<T>(
    domainId: string,
    deadline: Deadline,
    work: (session: Session) => Promise<WorkResult<T>>,
  ): Promise<T> {
    if (this.database.start) await this.database.start();
    return this.runBesideWrites(domainId, deadline, () => this.database.transaction(deadline, work));
  }

  private runBesideWrites<T>(domainId: string, deadline: Deadline, work: () => Promise<T>): Promise<T> {
    const share = Math.max(1, Math.floor((this.database.halfOfPool - 1) / 2));
    return this.otherWork.use(domainId, share, (gate) => this.pass(domainId, deadline, gate, work));
  }

  private async pass<T>(
    domainId: string,
    deadline: Deadline,
    ofDomain: Semaphore<Write>,
    work: () => Promise<T>,
    write?: Write,
  ): Promise<T> {
    const { limits } = this.config;
    const gates = [ofDomain, (this.connections ??= new Semaphore(this.database.halfOfPool))];
    const passed: Semaphore<Write>[] = [];
    let patience: NodeJS.Timeout | undefined;
    try {
      try {
        for (const gate of gates) {
          if (gate.full && !patience) {
            this.slots.take(domainId, deadline);
            patience = setTimeout(() => deadline.expire(lockTimeout(limits)), limits.lockTimeoutMs);
          }
          if (!(await gate.acquire(deadline, write))) break;
          passed.push(gate);
        }
      } finally {
        this.slots.leave(domainId, deadline);
        clearTimeout(patience);
      }
      return await work();
    } finally {
      for (const gate of passed) gate.release();
    }
  }
}
