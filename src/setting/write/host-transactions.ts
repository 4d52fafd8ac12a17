import { Inject, Injectable } from '@nestjs/common';
import type { PoolClient } from 'pg';
import type { EntityManager, EntitySubscriberInterface, QueryRunner } from 'typeorm';
import { Deadline } from '../core/deadline';
import { SettingConfig } from '../core/options';
import { Semaphore } from '../core/semaphore';
import { StateCache } from '../read/state-cache';
import { cancelStatement } from '../store/cancel-statement';
import { Database, type WorkResult } from '../store/database';
import { translate, unreachable } from '../store/database-errors';
import { Session } from '../store/session';
import { setTimeouts, SHOW_TIMEOUTS, type Timeouts } from '../store/timeouts';

interface Joined {
  /** Two writes at once on one connection would undo each other's savepoints. */
  turn: Semaphore;
  domains: Set<string>;
}

const SAVEPOINT = 'SAVEPOINT setting_base';
const UNDO_MS = 1000;

/** Runs writes inside the host's transactions, and tells the cache once those have committed. */
@Injectable()
export class HostTransactions {
  private readonly joined = new WeakMap<QueryRunner, Joined>();
  private readonly subscriber: EntitySubscriberInterface = {
    afterTransactionCommit: ({ queryRunner }) => {
      // TypeORM also reports the end of a nested transaction.
      const domains = queryRunner.isTransactionActive ? undefined : this.joined.get(queryRunner)?.domains;
      for (const domainId of domains ?? []) this.cache.catchUp(domainId);
      domains?.clear();
    },
  };

  constructor(
    @Inject(SettingConfig) private readonly config: SettingConfig,
    @Inject(Database) private readonly database: Database,
    @Inject(StateCache) private readonly cache: StateCache,
  ) {}

  /** Nothing for a manager that is in no transaction. The write then has one of its own. */
  runnerOf(manager: EntityManager | undefined): QueryRunner | undefined {
    const runner = manager?.queryRunner;
    if (runner?.isReleased) throw new Error('The transaction of this manager has ended. Await the write inside it.');
    if (manager && manager.connection !== this.database.dataSource) {
      throw new Error('This manager belongs to another data source than the settings do.');
    }
    return runner?.isTransactionActive ? runner : undefined;
  }

  async join<T>(
    runner: QueryRunner,
    domainId: string,
    deadline: Deadline,
    work: (session: Session) => Promise<WorkResult<T>>,
  ): Promise<T> {
    const { subscribers } = this.database.dataSource;
    if (!subscribers.includes(this.subscriber)) subscribers.push(this.subscriber);
    const joined = this.joined.get(runner) ?? { turn: new Semaphore(1), domains: new Set() };
    this.joined.set(runner, joined);

    await joined.turn.acquire(deadline);
    try {
      const { result, commit } = await this.inSavepoint(new Session(runner, this.database.tables), deadline, work);
      if (commit) joined.domains.add(domainId);
      return result;
    } catch (error) {
      throw translate(error, this.config.limits);
    } finally {
      joined.turn.release();
    }
  }

  private async inSavepoint<T>(
    session: Session,
    deadline: Deadline,
    work: (session: Session) => Promise<WorkResult<T>>,
  ): Promise<WorkResult<T>> {
    const { rows } = await deadline.race(session.script<Timeouts>(`${SAVEPOINT}; ${SHOW_TIMEOUTS}`));
    let kept = false;
    try {
      const verdict = await deadline.race(work(session));
      if (verdict.commit) {
        await session.script(`${setTimeouts(rows[0] as Timeouts)}; RELEASE ${SAVEPOINT}`);
        kept = true;
      }
      return verdict;
    } finally {
      if (deadline.expired) await cancelStatement((await session.runner.connect()) as PoolClient);
      if (!kept) await undo(session);
    }
  }
}

/** Also frees the domain's lock. If it is slow, it still stands in line before the host's next statement. */
async function undo(session: Session): Promise<void> {
  const deadline = new Deadline(UNDO_MS, unreachable);
  await deadline.race(session.query(`ROLLBACK TO ${SAVEPOINT}; RELEASE ${SAVEPOINT}`)).catch(() => undefined);
  deadline.clear();
}
