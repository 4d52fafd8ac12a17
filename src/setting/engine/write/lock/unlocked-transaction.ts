import type { EntityManager } from 'typeorm';
import type { StateCache } from '../../read/state-cache';
import type { Database } from '../../store/database';
import { readHead } from '../../store/lock-domain';
import type { Session } from '../../store/session';
import type { Transaction } from '../../store/transaction';
import type { WriteQueue } from '../queue/write-queue';
import type { Basis, DryRunTransaction } from '../transaction.types';
import type { Write } from '../write';
import { readBasis } from './read-basis';

/**
 * A dry run or an audit, in a transaction of the module's own that is always rolled back. It takes no lock, and so waits for no
 * write. It brings a cached domain up to date, but adds no domain to the cache, so an audit of all domains holds only one at a time.
 */
export class UnlockedTransaction implements DryRunTransaction {
  private release: (() => void) | undefined;
  private transaction: Transaction | undefined;

  constructor(
    private readonly dependencies: { database: Database; cache: StateCache; queue: WriteQueue },
    private readonly write: Write,
  ) {}

  async queue(): Promise<void> {
    this.release = await this.dependencies.queue.enterBesideWrites(this.write.caller.domainId, this.write.deadline);
  }

  async read(): Promise<Basis> {
    const { database, cache } = this.dependencies;
    const { domainId } = this.write.caller;
    const cached = cache.known(domainId);
    const { transaction, result } = await database.begin(this.write.deadline, (session) =>
      readBasis(readHead, session, this.write, cache),
    );
    this.transaction = transaction;
    if (cached) cache.update(result.current, cached);
    return result;
  }

  async end(): Promise<void> {
    await this.transaction?.rollback(this.write.deadline);
    this.release?.();
  }

  lendManager(): EntityManager | undefined {
    return this.transaction?.guardedRunner.manager;
  }

  async session(): Promise<Session> {
    return (this.transaction as Transaction).session;
  }
}
