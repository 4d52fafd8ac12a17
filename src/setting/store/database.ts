import { Inject, Injectable } from '@nestjs/common';
import type { PoolClient } from 'pg';
import type { DataSource } from 'typeorm';
import { Deadline } from '../core/deadline';
import { SettingConfig } from '../core/options';
import { SettingError } from '../core/setting-error';
import { statementTimeout, translate, unavailable, unreachable } from './database-errors';
import { Session } from './session';
import type { Tables } from './tables';

/** What a transaction's work gives back: its result, and whether to keep what it wrote. */
export interface Verdict<T> {
  result: T;
  commit: boolean;
}

/** The module's use of the host's pool. Every call ends in time, and fails with a `SettingError` only. */
@Injectable()
export class Database {
  private opened: { dataSource: DataSource; tables: Tables } | undefined;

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
    const { limits } = this.config;
    const deadline = new Deadline(limits.statementTimeoutMs, () => statementTimeout(limits));
    try {
      return await this.withSession(deadline, work);
    } finally {
      deadline.clear();
    }
  }

  async transaction<T>(deadline: Deadline, work: (session: Session) => Promise<Verdict<T>>): Promise<T> {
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
      throw unavailable(
        'The connection to the database was lost while committing, so it is unknown whether the change was saved. ' +
          'Read the settings before you try again.',
        error,
      );
    }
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
