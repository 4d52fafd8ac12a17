import { Inject, Injectable } from '@nestjs/common';
import type { Deadline } from '../core/deadline';
import { SettingConfig } from '../core/options';
import { Database } from '../store/database';
import { lockTimeout, unavailable } from '../store/database-errors';
import { Semaphore } from './semaphore';

/**
 * Makes writers wait in the process, holding no connection. If they waited for the domain's lock in PostgreSQL they
 * would fill the pool, and the lock's holder could not get the second connection that its validator needs.
 */
@Injectable()
export class WriteQueue {
  private readonly domains = new Map<string, Semaphore>();
  private connections: Semaphore | undefined;
  private waiting = 0;

  constructor(
    @Inject(SettingConfig) private readonly config: SettingConfig,
    @Inject(Database) private readonly database: Database,
  ) {}

  /** Work that takes no lock passes no `domainId`, and waits for a connection only. */
  async run<T>(domainId: string | undefined, deadline: Deadline, work: () => Promise<T>): Promise<T> {
    const { limits } = this.config;
    if (this.waiting >= limits.queuedWrites) {
      throw unavailable(`${limits.queuedWrites} writes are already waiting (limits.queuedWrites). Try again shortly.`);
    }
    this.connections ??= new Semaphore(Math.max(1, Math.floor(this.database.poolSize / 2)));
    const gates = domainId === undefined ? [this.connections] : [this.gateOf(domainId), this.connections];
    const passed: Semaphore[] = [];

    const patience = setTimeout(() => deadline.expire(lockTimeout(limits)), limits.lockTimeoutMs);
    this.waiting++;
    try {
      try {
        for (const gate of gates) {
          await gate.acquire(deadline);
          passed.push(gate);
        }
      } finally {
        this.waiting--;
        clearTimeout(patience);
      }
      return await work();
    } finally {
      for (const gate of passed) gate.release();
      if (domainId !== undefined && this.domains.get(domainId)?.idle) this.domains.delete(domainId);
    }
  }

  private gateOf(domainId: string): Semaphore {
    const gate = this.domains.get(domainId) ?? new Semaphore(1);
    this.domains.set(domainId, gate);
    return gate;
  }
}
