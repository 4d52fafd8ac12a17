import { Inject, Injectable } from '@nestjs/common';
import type { Deadline } from '../core/deadline';
import { SettingConfig } from '../core/options';
import { Database, type Verdict } from '../store/database';
import { lockTimeout, unavailable } from '../store/database-errors';
import type { Session } from '../store/session';
import { Semaphore } from './semaphore';
import type { Write, WriteResult } from './write-result';

/** The writes that wait behind one. */
export type Line = Pick<Semaphore<Write>, 'next' | 'dismissNext'>;

/**
 * Makes writers wait in the process, holding no connection. If they waited for the domain's lock in PostgreSQL they
 * would fill the pool, and the lock's holder could not get the second connection that its validator needs.
 */
@Injectable()
export class WriteQueue {
  private readonly domains = new Map<string, Semaphore<Write>>();
  private connections: Semaphore<Write> | undefined;
  private waiting = 0;

  constructor(
    @Inject(SettingConfig) private readonly config: SettingConfig,
    @Inject(Database) private readonly database: Database,
  ) {}

  /** A dry run takes no lock, and waits for a connection only. A write dismissed from the line has its `outcome`. */
  async run(write: Write, work: (line: Line | undefined) => Promise<WriteResult>): Promise<WriteResult> {
    const { domainId } = write.caller;
    const line = write.options.dryRun ? undefined : this.lineOf(domainId);
    try {
      return await this.pass(write.deadline, () => write.outcome ?? work(line), line, write);
    } finally {
      if (this.domains.get(domainId)?.idle) this.domains.delete(domainId);
    }
  }

  /** For other work than a write. It takes its turn for a connection like one. */
  transaction<T>(deadline: Deadline, work: (session: Session) => Promise<Verdict<T>>): Promise<T> {
    return this.pass(deadline, () => this.database.transaction(deadline, work));
  }

  private async pass<T>(
    deadline: Deadline,
    work: () => Promise<T>,
    line?: Semaphore<Write>,
    write?: Write,
  ): Promise<T> {
    const { limits } = this.config;
    if (this.waiting >= limits.queuedWrites) {
      throw unavailable(`${limits.queuedWrites} writes are already waiting (limits.queuedWrites). Try again shortly.`);
    }
    this.connections ??= new Semaphore(Math.max(1, Math.floor(this.database.poolSize / 2)));
    const passed: Semaphore<Write>[] = [];

    const patience = setTimeout(() => deadline.expire(lockTimeout(limits)), limits.lockTimeoutMs);
    this.waiting++;
    try {
      try {
        for (const gate of line ? [line, this.connections] : [this.connections]) {
          if (!(await gate.acquire(deadline, write))) break;
          passed.push(gate);
        }
      } finally {
        this.waiting--;
        clearTimeout(patience);
      }
      return await work();
    } finally {
      for (const gate of passed) gate.release();
    }
  }

  private lineOf(domainId: string): Semaphore<Write> {
    const line = this.domains.get(domainId) ?? new Semaphore(1);
    this.domains.set(domainId, line);
    return line;
  }
}
