import { AsyncResource } from 'node:async_hooks';
import { Inject, Injectable } from '@nestjs/common';
import type { EntitySubscriberInterface, QueryRunner, TransactionCommitEvent, TransactionRollbackEvent } from 'typeorm';
import { log, messageOf } from '../../../support/log';
import { StateCache } from '../../read/state-cache';
import type { Revision } from '../../store/save-revision';
import { savedStamps } from '../../store/saved-stamps';
import type { Session } from '../../store/session';

/** What one of the host's transactions has written. */
interface Written {
  session: Session;
  domainIds: Set<string>;
  /** The calls of `afterCommit`, each in its writer's async context. */
  calls: Map<Revision, () => void>;
}

/** Tells the cache and `afterCommit` of the writes in a host's transaction, once that transaction has committed. */
@Injectable()
export class HostCommits implements EntitySubscriberInterface {
  private readonly written = new WeakMap<QueryRunner, Written>();

  constructor(@Inject(StateCache) private readonly cache: StateCache) {}

  publishAfter(session: Session, revision: Revision, afterCommit: (() => void) | undefined): void {
    const { runner } = session;
    const { subscribers } = runner.connection;
    if (!subscribers.includes(this)) subscribers.push(this);
    const written: Written = this.written.get(runner) ?? { session, domainIds: new Set(), calls: new Map() };
    this.written.set(runner, written);
    written.domainIds.add(revision.domainId);
    if (afterCommit) written.calls.set(revision, AsyncResource.bind(afterCommit));
  }

  afterTransactionCommit({ queryRunner }: TransactionCommitEvent): Promise<void> | undefined {
    const written = this.take(queryRunner);
    for (const domainId of written?.domainIds ?? []) this.cache.catchUp(domainId);
    return written?.calls.size ? callForSaved(written) : undefined;
  }

  afterTransactionRollback({ queryRunner }: TransactionRollbackEvent): void {
    this.take(queryRunner);
  }

  /** Removes and returns what the transaction wrote. Returns undefined when only a nested transaction has ended. */
  private take(runner: QueryRunner): Written | undefined {
    if (runner.isTransactionActive) return undefined;
    const written = this.written.get(runner);
    this.written.delete(runner);
    return written;
  }
}

/**
 * Only the database knows which writes the commit kept. The host may have gone back to a savepoint, and TypeORM reports a commit
 * even where PostgreSQL has rolled a failed transaction back.
 */
async function callForSaved({ session, calls }: Written): Promise<void> {
  try {
    const saved = await savedStamps(session, [...calls.keys()]);
    for (const [{ stamp }, call] of calls) if (saved.has(stamp)) call();
  } catch (error) {
    log.error(`afterCommit was not called, as the outcome of a transaction could not be read: ${messageOf(error)}`);
  }
}
