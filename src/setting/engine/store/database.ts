import { Inject, Injectable } from '@nestjs/common';
import type { PoolClient } from 'pg';
import type { DataSource } from 'typeorm';
import { SettingConfig } from '../../config/options';
import type { SettingLimits } from '../../model/limits';
import { SettingError } from '../../model/setting-error';
import { Deadline } from '../../support/deadline';
import { log } from '../../support/log';
import { Semaphore, SharedTurns } from '../../support/semaphore';
import { Startup } from '../../support/startup';
import { type Connection, Connections } from './connections';
import {
  causeOf,
  IncompleteTablesError,
  isConnectionLost,
  isReadOnly,
  notStarted,
  ReadOnlyError,
  reword,
  statementTimeout,
  translate,
  unreachable,
} from './database-errors';
import { Lease } from './lease';
import type { ServerRole } from './server-role';
import { Session } from './session';
import type { Tables } from './tables';
import { setTimeouts, timeoutsOf } from './timeouts';
import { Transaction } from './transaction';

/** What a transaction's work gives back: its result, and whether to keep what it wrote. */
export interface WorkResult<T> {
  result: T;
  commit: boolean;
}

interface Opened {
  dataSource: DataSource;
  tables: Tables;
  connections: Connections;
}

type Purpose = 'read' | 'probe' | 'transaction';

const PROBE_MS = 5000;
/** While the database is known to be away, this is all that a caller waits to learn that it still is. */
const RECHECK_MS = 1000;

/** The module's use of the host's pool. Every call ends in time, and fails with a `SettingError` only. */
@Injectable()
export class Database {
  reachable = true;
  /** Before a primary has been seen, a standby is used: the host may want to read from one. Afterwards it means a failover. */
  hasSeenPrimary = false;
  private opened: Opened | undefined;
  private loads: Semaphore | undefined;
  private lists: SharedTurns | undefined;
  private readonly onPrimary = new WeakSet<PoolClient>();
  private rechecking: Promise<unknown> | undefined;

  constructor(
    @Inject(SettingConfig) private readonly config: SettingConfig,
    @Inject(Startup) private readonly startup: Startup,
  ) {}

  open(dataSource: DataSource, tables: Tables): void {
    this.opened = { dataSource, tables, connections: new Connections(dataSource) };
  }

  get dataSource(): DataSource {
    return this.whenOpen().dataSource;
  }

  get tables(): Tables {
    return this.whenOpen().tables;
  }

  /** The pool's size. pg's default is 10. */
  private get poolSize(): number {
    const { poolSize, extra } = this.dataSource.options as { poolSize?: number; extra?: { max?: number } };
    return extra?.max ?? poolSize ?? 10;
  }

  /** The most connections that one kind of work may take. */
  get halfOfPool(): number {
    return Math.max(1, Math.floor(this.poolSize / 2));
  }

  /** These reads take at most half of the pool, and the others wait here. So the host's own queries never queue behind many of them. */
  async read<T>(work: (session: Session) => Promise<T>, given?: Deadline): Promise<T> {
    await this.ready();
    const deadline = given ?? this.readDeadline();
    const share = (this.loads ??= new Semaphore(this.halfOfPool));
    return share.during(deadline, () => this.withSession(deadline, 'read', work)).finally(() => deadline.clear());
  }

  /** A read that a client asks for. These have a share of their own, of the same size, and one domain's take half of that. */
  async readFor<T>(domainId: string, work: (session: Session) => Promise<T>): Promise<T> {
    await this.ready();
    const deadline = this.readDeadline();
    const share = (this.lists ??= new SharedTurns(this.halfOfPool, Math.ceil(this.halfOfPool / 2)));
    return share
      .during(domainId, deadline, () => this.withSession(deadline, 'read', work))
      .finally(() => deadline.clear());
  }

  private async ready(): Promise<void> {
    if (this.startup.pending) await this.startup.demand();
    if (!this.reachable) await this.recheck();
  }

  private readDeadline(): Deadline {
    const { limits } = this.config;
    return new Deadline(limits.statementTimeoutMs, () => statementTimeout(limits));
  }

  /** A quick read whose outcome tells whether the database can be reached. */
  async probe<T>(work: (session: Session) => Promise<T>, timeoutMs = PROBE_MS): Promise<T> {
    const deadline = new Deadline(timeoutMs, unreachable);
    try {
      const result = await this.withSession(deadline, 'probe', work).finally(() => deadline.clear());
      if (!this.reachable) log.warn('The settings database answers again.');
      this.reachable = true;
      return result;
    } catch (error) {
      // The database has answered, and the poll tells when its tables are whole again.
      if (error instanceof IncompleteTablesError) throw error;
      const reason = causeOf((error as Error).cause ?? 'no answer');
      if (this.reachable && this.dataSource.isInitialized) {
        log.warn(`The settings database cannot be reached (${reason}). Cached values stay in use.`);
      }
      this.reachable = false;
      throw error;
    }
  }

  /** Fails fast, where a database that has gone silent would keep each caller for a whole time-out. */
  private async recheck(): Promise<void> {
    await (this.rechecking ??= this.probe((session) => session.askRole(), RECHECK_MS).finally(
      () => (this.rechecking = undefined),
    ));
  }

  /** Starts a transaction and does its first work, which may run again on another connection. The caller ends the transaction. */
  async begin<T>(
    deadline: Deadline,
    first: (session: Session) => Promise<T>,
  ): Promise<{ transaction: Transaction; result: T }> {
    if (!this.reachable) await this.recheck();
    return this.withLease(deadline, 'transaction', async (lease) => {
      const transaction = new Transaction(lease, this.config.limits);
      return { transaction, result: await transaction.start(deadline, first) };
    });
  }

  /** A whole transaction. The work may run again on another connection. */
  async transaction<T>(deadline: Deadline, work: (session: Session) => Promise<WorkResult<T>>): Promise<T> {
    const { transaction, result: outcome } = await this.begin(deadline, work);
    await (outcome.commit ? transaction.commit(deadline) : transaction.rollback(deadline));
    return outcome.result;
  }

  /** A transaction that locks no domain, with PostgreSQL's time-outs set from these limits. It commits unless the work throws. */
  limited<T>(limits: SettingLimits, late: () => Error, work: (session: Session) => Promise<T>): Promise<T> {
    const deadline = new Deadline(limits.writeTimeoutMs, late);
    return this.transaction(deadline, async (session) => {
      await session.script(setTimeouts(timeoutsOf(limits)));
      return { result: await work(session), commit: true };
    }).finally(() => deadline.clear());
  }

  private withSession<T>(deadline: Deadline, purpose: Purpose, work: (session: Session) => Promise<T>): Promise<T> {
    return this.withLease(deadline, purpose, async (lease) => {
      const result = await deadline.race(work(lease.session));
      await lease.end(deadline);
      return result;
    });
  }

  /**
   * The pool may hold connections from before a failover or a restart. Work that meets one runs again on another, and fails
   * only on one that is newly opened. Work that succeeds must see to it that the lease ends.
   */
  private async withLease<T>(deadline: Deadline, purpose: Purpose, work: (lease: Lease) => Promise<T>): Promise<T> {
    const { connections, tables } = this.whenOpen();
    const since = performance.now();
    for (let retries = this.poolSize; ; retries--) {
      const connection = await connections.borrow(deadline, since).catch((cause: unknown) => {
        throw this.errorFor(cause, purpose);
      });
      const session = new Session(connection.runner, tables, (role) => this.checkRole(role, connection));
      const lease = new Lease(session, connection, connections, () => this.isWrongServer(session.role, purpose));
      try {
        if (!this.onPrimary.has(connection.client)) await deadline.race(session.askRole());
        return await work(lease);
      } catch (cause) {
        await lease.end(deadline, cause);
        const outdated = isReadOnly(cause) || isConnectionLost(cause);
        if (!outdated || connection.fresh || retries === 0) throw this.errorFor(cause, purpose);
      }
    }
  }

  /** A probe fails again and again during an outage, so `probe` itself logs only the first failure. */
  private errorFor(cause: unknown, purpose: Purpose): SettingError {
    if (purpose !== 'probe' || cause instanceof SettingError) return translate(cause, this.config.limits);
    return reword(cause, this.config.limits) ?? unreachable(cause);
  }

  /** Where reads stay on a standby, the probe alone keeps looking for a primary. */
  private isWrongServer(role: ServerRole, purpose: Purpose): boolean {
    return this.hasSeenPrimary ? role !== 'primary' : role === 'standby' && purpose === 'probe';
  }

  private checkRole(role: ServerRole, { client, fresh }: Connection): void {
    if (role === 'primary') {
      this.hasSeenPrimary = true;
      this.onPrimary.add(client);
    } else if (this.hasSeenPrimary && (role === 'standby' || !fresh)) {
      throw new ReadOnlyError();
    }
  }

  private whenOpen(): Opened {
    if (this.opened) return this.opened;
    throw notStarted();
  }
}
