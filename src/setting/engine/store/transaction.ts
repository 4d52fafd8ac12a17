import type { PoolClient } from 'pg';
import { type QueryRunner, QueryRunnerAlreadyReleasedError } from 'typeorm';
import type { SettingLimits } from '../../model/limits';
import type { Deadline } from '../../support/deadline';
import { log, messageOf } from '../../support/log';
import { isReadOnly, isRefusal, translate, UnknownOutcomeError } from './database-errors';
import type { Lease } from './lease';
import type { Session } from './session';

/** Under a stricter isolation level, a writer that waited for the lock would fail instead of seeing the earlier write. */
const BEGIN = 'BEGIN ISOLATION LEVEL READ COMMITTED';

/**
 * A transaction of the module's own, which must be ended by `commit` or `rollback`. Each call takes a deadline, as a transaction
 * may serve several writes.
 *
 * It is open from `start`, is `ending` while COMMIT or ROLLBACK is on its way, and is over once its lease has ended.
 * It sends BEGIN and COMMIT itself, since TypeORM would spend two round trips on the start. The price is that it must itself keep the
 * runner's flags right, and send TypeORM's transaction events to the host's subscribers.
 */
export class Transaction {
  readonly session: Session;
  private readonly runner: QueryRunner;
  /** The statement that ends the transaction, while it is on its way. */
  private ending: 'COMMIT' | 'ROLLBACK' | undefined;
  private guarded = false;

  constructor(
    private readonly lease: Lease,
    private readonly limits: SettingLimits,
  ) {
    this.session = lease.session;
    this.runner = lease.session.runner;
  }

  /** Begins, and does the first work. An error is rethrown untranslated, as `Database.begin` decides by it whether to try again. */
  async start<T>(deadline: Deadline, first: (session: Session) => Promise<T>): Promise<T> {
    try {
      return await deadline.race(this.begin().then(() => first(this.session)));
    } catch (error) {
      await this.rollback(deadline, error);
      throw error;
    }
  }

  /**
   * Ends the transaction, whatever happens.
   * @param last - The work to do before COMMIT.
   * @throws UnknownOutcomeError if COMMIT got no answer. After any other error, nothing was saved.
   */
  async commit(deadline: Deadline, last?: (session: Session) => Promise<void>): Promise<void> {
    let sent = false;
    try {
      if (!this.runner.isTransactionActive) throw new Error('A validator has ended the transaction of its write.');
      if (last) await deadline.race(last(this.session));
      await deadline.race(this.runner.broadcaster.broadcast('BeforeTransactionCommit'));
      deadline.throwIfExpired();
      sent = true;
      const command = await deadline.race(this.send('COMMIT'));
      // PostgreSQL's answer to COMMIT after a failed statement is no error, but the tag ROLLBACK.
      if (command !== 'COMMIT') throw new Error('The transaction was rolled back, as a statement in it had failed.');
    } catch (cause) {
      await this.rollback(deadline, cause);
      const error = translate(cause, this.limits);
      throw sent && !isRefusal(cause) && error.code === 'SERVICE_UNAVAILABLE' ? new UnknownOutcomeError(error) : error;
    }
    setActive(this.runner, false);
    await deadline.race(this.runner.broadcaster.broadcast('AfterTransactionCommit')).catch((error: unknown) => {
      log.error(`The settings were saved, and then a subscriber failed: ${messageOf(error)}`);
    });
    await this.lease.end(deadline);
  }

  /** Never rejects. If ROLLBACK cannot be sent, the connection is closed, which rolls back too. */
  async rollback(deadline: Deadline, cause?: unknown): Promise<void> {
    if (this.lease.ended) return;
    if (!deadline.expired && !isReadOnly(cause)) await deadline.race(this.sendRollback()).catch(() => undefined);
    await this.lease.end(deadline, cause);
  }

  /** The runner for the host's code. It refuses a statement that nobody awaited and that would run after ROLLBACK, and so commit by itself. */
  get guardedRunner(): QueryRunner {
    const { runner } = this;
    if (this.guarded) return runner;
    this.guarded = true;
    const connecting = (runner.connect() as Promise<PoolClient>).then((client) => {
      const query = (...args: Parameters<PoolClient['query']>): unknown => {
        if (this.lease.ended || (this.ending && args[0] !== this.ending)) throw new QueryRunnerAlreadyReleasedError();
        return client.query(...args);
      };
      return Object.assign(Object.create(client) as PoolClient, { query });
    });
    runner.connect = () => connecting;
    return runner;
  }

  private async begin(): Promise<void> {
    const { runner, session } = this;
    await runner.broadcaster.broadcast('BeforeTransactionStart');
    setActive(runner, true);
    session.defer(BEGIN);
    if (!runner.connection.subscribers.some((subscriber) => subscriber.afterTransactionStart !== undefined)) return;
    await session.flush();
    await runner.broadcaster.broadcast('AfterTransactionStart');
  }

  private async sendRollback(): Promise<void> {
    await this.runner.broadcaster.broadcast('BeforeTransactionRollback');
    await this.send('ROLLBACK');
    setActive(this.runner, false);
    await this.runner.broadcaster.broadcast('AfterTransactionRollback');
  }

  /** Sends the statement, and returns the tag that PostgreSQL answers with. */
  private async send(statement: 'COMMIT' | 'ROLLBACK'): Promise<string> {
    this.ending = statement;
    const { command } = await this.session.script(statement);
    this.ending = undefined;
    return command;
  }
}

/** Tells TypeORM whether the runner is in a transaction. If it is, TypeORM begins none itself, and makes a savepoint for a nested one. */
export function setActive(runner: QueryRunner, active: boolean): void {
  Object.assign(runner, { isTransactionActive: active, transactionDepth: Number(active) });
}
