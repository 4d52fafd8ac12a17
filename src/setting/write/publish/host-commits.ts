import { Inject, Injectable } from '@nestjs/common';
import type { EntitySubscriberInterface, QueryRunner, TransactionCommitEvent } from 'typeorm';
import { StateCache } from '../../read/state-cache';

/** Tells the cache of the writes in a host's transaction, once that has committed. */
@Injectable()
export class HostCommits implements EntitySubscriberInterface {
  private readonly written = new WeakMap<QueryRunner, Set<string>>();

  constructor(@Inject(StateCache) private readonly cache: StateCache) {}

  publishAfter(runner: QueryRunner, domainId: string): void {
    const { subscribers } = runner.connection;
    if (!subscribers.includes(this)) subscribers.push(this);
    this.written.set(runner, (this.written.get(runner) ?? new Set<string>()).add(domainId));
  }

  afterTransactionCommit({ queryRunner }: TransactionCommitEvent): void {
    // TypeORM also reports the end of a nested transaction.
    if (queryRunner.isTransactionActive) return;
    for (const domainId of this.written.get(queryRunner) ?? []) this.cache.catchUp(domainId);
    this.written.delete(queryRunner);
  }
}
