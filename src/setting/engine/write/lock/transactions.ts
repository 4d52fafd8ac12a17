import { Inject, Injectable } from '@nestjs/common';
import type { EntityManager, QueryRunner } from 'typeorm';
import { Semaphore } from '../../../support/semaphore';
import { StateCache } from '../../read/state-cache';
import { Database } from '../../store/database';
import { Session } from '../../store/session';
import { StoredDomains } from '../global/stored-domains';
import { HostCommits } from '../publish/host-commits';
import { WriteQueue } from '../queue/write-queue';
import type { DomainAccess, DryRunTransaction, TransactionAccess, WriteTransaction } from '../transaction.types';
import type { Write } from '../write';
import { type GroupedDependencies, GroupedTransaction } from './grouped-transaction';
import { JoinedTransaction } from './joined-transaction';
import { UnlockedTransaction } from './unlocked-transaction';

/** Chooses where a write runs: in the host's transaction if the host gave one, else in a transaction of the module's own. */
@Injectable()
export class Transactions {
  private readonly dependencies: GroupedDependencies;
  private readonly hostTurns = new WeakMap<QueryRunner, Semaphore>();

  constructor(
    @Inject(Database) database: Database,
    @Inject(StateCache) cache: StateCache,
    @Inject(WriteQueue) queue: WriteQueue,
    @Inject(HostCommits) private readonly commits: HostCommits,
  ) {
    this.dependencies = { database, cache, queue, groups: new Map() };
  }

  forWrite(write: Write): WriteTransaction {
    return this.joined(write) ?? new GroupedTransaction(this.dependencies, write);
  }

  forDryRun(write: Write): DryRunTransaction {
    return this.joined(write) ?? new UnlockedTransaction(this.dependencies, write);
  }

  /** What a global write in this transaction sees of the domains. */
  async domainsFor(write: Write, transaction: TransactionAccess): Promise<DomainAccess> {
    return new StoredDomains(await transaction.session(), write);
  }

  /** Returns the runner of the host's transaction, or undefined if the manager is in no transaction. */
  findHostRunner(manager: EntityManager | undefined): QueryRunner | undefined {
    const runner = manager?.queryRunner;
    if (runner?.isReleased) throw new Error('The transaction of this manager has ended. Await the write inside it.');
    if (manager && manager.connection !== this.dependencies.database.dataSource) {
      throw new Error('This manager belongs to another data source than the settings do.');
    }
    return runner?.isTransactionActive ? runner : undefined;
  }

  private joined(write: Write): JoinedTransaction | undefined {
    const { database, cache } = this.dependencies;
    const runner = write.hostRunner;
    if (!runner) return undefined;
    const turn = this.hostTurns.get(runner) ?? new Semaphore(1);
    this.hostTurns.set(runner, turn);
    const session = Session.inHostTransaction(runner, database.tables);
    return new JoinedTransaction(session, turn, cache, this.commits, write);
  }
}
