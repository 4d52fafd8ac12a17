import { Inject, Injectable } from '@nestjs/common';
import { SettingConfig } from '../core/options';
import { Database } from '../store/database';
import { lockTimeout, unavailable } from '../store/database-errors';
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
    const { limits } = this.config;
    const { deadline, caller, options } = write;
    if (this.waiting >= limits.queuedWrites) {
      throw unavailable(`${limits.queuedWrites} writes are already waiting (limits.queuedWrites). Try again shortly.`);
    }
    this.connections ??= new Semaphore(Math.max(1, Math.floor(this.database.poolSize / 2)));
    const line = options.dryRun ? undefined : this.lineOf(caller.domainId);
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
      return await (write.outcome ?? work(line));
    } finally {
      for (const gate of passed) gate.release();
      if (this.domains.get(caller.domainId)?.idle) this.domains.delete(caller.domainId);
    }
  }

  private lineOf(domainId: string): Semaphore<Write> {
    const line = this.domains.get(domainId) ?? new Semaphore(1);
    this.domains.set(domainId, line);
    return line;
  }
}
