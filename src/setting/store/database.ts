import { Inject, Injectable } from '@nestjs/common';
import type { PoolClient } from 'pg';
import type { DataSource } from 'typeorm';
import { Deadline } from '../core/deadline';
import { log, messageOf } from '../core/log';
import { SettingConfig } from '../core/options';
import { SettingError } from '../core/setting-error';
import { statementTimeout, translate, unavailable, UnknownOutcomeError, unreachable } from './database-errors';
import { Session } from './session';
import type { Tables } from './tables';

/** What a transaction's work gives back: its result, and whether to keep what it wrote. */
export interface Verdict<T> {
  result: T;
  commit: boolean;
}

const PROBE_MS = 5000;
/** While the database is known to be away, this is all that a caller waits to learn that it still is. */
const RECHECK_MS = 1000;

/** The module's use of the host's pool. Every call ends in time, and fails with a `SettingError` only. */
@Injectable()
export class Database {
  reachable = true;
  private opened: { dataSource: DataSource; tables: Tables } | undefined;
  private rechecking: Promise<unknown> | undefined;

  constructor(@Inject(SettingConfig) private readonly config: SettingConfig) {}

  open(dataSource: DataSource, tables: Tables): void {
    this.opened = { dataSource, tables };
  }

  get dataSource(): DataSource {
    return this.whenOpen().dataSource;
  }

  get tables(): Tables {
    return this.whenOpen().tables;
  }

  /** The pool's size. pg's default is 10. */
  get poolSize(): number {
    const { poolSize, extra } = this.dataSource.options as { poolSize?: number; extra?: { max?: number } };
    return extra?.max ?? poolSize ?? 10;
  }

  async read<T>(work: (session: Session) => Promise<T>): Promise<T> {
    if (!this.reachable) await this.recheck();
    const { limits } = this.config;
    return this.within(new Deadline(limits.statementTimeoutMs, () => statementTimeout(limits)), work);
  }

  /** A quick read whose outcome tells whether the database can be reached. */
  async probe<T>(work: (session: Session) => Promise<T>, timeoutMs = PROBE_MS): Promise<T> {
    try {
      const result = await this.within(new Deadline(timeoutMs, unreachable), work);
      if (!this.reachable) log.warn('The settings database answers again.');
      this.reachable = true;
      return result;
    } catch (error) {
      const reason = messageOf((error as Error).cause ?? 'no answer');
      if (this.reachable && this.dataSource.isInitialized) {
        log.warn(`The settings database cannot be reached (${reason}). Cached values stay in use.`);
      }
      this.reachable = false;
      throw error;
    }
  }

  /** Fails fast, where a database that has gone silent would keep each caller for a whole time-out. */
  private async recheck(): Promise<void> {
    await (this.rechecking ??= this.probe((session) => session.quietly('SELECT 1'), RECHECK_MS).finally(
      () => (this.rechecking = undefined),
    ));
  }

  async transaction<T>(deadline: Deadline, work: (session: Session) => Promise<Verdict<T>>): Promise<T> {
    if (!this.reachable) await this.recheck();
    let committing = false;
    try {
      return await this.withSession(deadline, async (session) => {
        const { runner } = session;
        // Under a stricter level, a writer that waited for the lock would fail instead of seeing the earlier write.
        await runner.startTransaction('READ COMMITTED');
        try {
          const { result, commit } = await work(session);
          deadline.throwIfExpired();
          committing = commit;
          await (commit ? runner.commitTransaction() : runner.rollbackTransaction());
          return result;
        } catch (error) {
          if (!committing && !deadline.expired) await runner.rollbackTransaction().catch(() => undefined);
          throw error;
        }
      });
    } catch (error) {
      if (!committing || (error as SettingError).code !== 'SERVICE_UNAVAILABLE') throw error;
      throw new UnknownOutcomeError(error);
    }
  }

  private within<T>(deadline: Deadline, work: (session: Session) => Promise<T>): Promise<T> {
    return this.withSession(deadline, work).finally(() => deadline.clear());
  }

  private async withSession<T>(deadline: Deadline, work: (session: Session) => Promise<T>): Promise<T> {
    const { dataSource, tables } = this.whenOpen();
    const runner = dataSource.createQueryRunner('master');
    const connecting = runner.connect() as Promise<PoolClient>;
    let client: PoolClient;
    try {
      client = await deadline.race(connecting);
    } catch (error) {
      connecting.then(() => runner.release()).catch(() => undefined);
      throw error instanceof SettingError ? error : unreachable(error);
    }

    try {
      return await deadline.race(work(new Session(runner, tables)));
    } catch (error) {
      // A connection that may be mid-statement or mid-transaction must not go back to the pool. Closing it rolls back.
      if (deadline.expired || runner.isTransactionActive) close(client);
      throw translate(error, this.config.limits);
    } finally {
      await runner.release();
    }
  }

  private whenOpen(): { dataSource: DataSource; tables: Tables } {
    if (this.opened) return this.opened;
    throw unavailable(
      'SettingModule has not started yet. Use settings from onModuleInit onwards, not in a constructor or a factory.',
    );
  }
}

function close(client: PoolClient): void {
  (client as PoolClient & { end(): Promise<void> }).end().catch(() => undefined);
}
