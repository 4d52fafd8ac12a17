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
  describeCause,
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
import { setTimeouts, toTimeouts } from './timeouts';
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
/** While the database is known to be unreachable, a caller waits at most this long to learn that it still is. */
const RECHECK_MS = 1000;

/**
 * The module's use of the host's pool. Every call ends within its deadline, and fails only with a `SettingError`.
 *
 * The database is `reachable` until a probe fails. From then on each read and transaction first makes a short probe, which all callers
 * share, until a probe succeeds. So callers fail quickly in an outage, at the price of refusing a database that only answers slowly.
 */
@Injectable()
export class Database {
  reachable = true;
  /** Until a primary has been seen, a standby is accepted, as the host may want to read from one. Afterwards a standby means a failover. */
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

  /** Runs a read of the module's own. Such reads share half of the pool, so the host's own queries never queue behind many of them. */
  async read<T>(work: (session: Session) => Promise<T>, given?: Deadline): Promise<T> {
    await this.ready();
    const deadline = given ?? this.readDeadline();
    const share = (this.loads ??= new Semaphore(this.halfOfPool));
    return share.during(deadline, () => this.withSession(deadline, 'read', work)).finally(() => deadline.clear());
  }

  /** Runs a read that a client asks for. Such reads have their own share of half the pool, and one domain may take half of that share. */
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

  /** Runs a quick read, and sets `reachable` by its outcome. */
  async probe<T>(work: (session: Session) => Promise<T>, timeoutMs = PROBE_MS): Promise<T> {
    const deadline = new Deadline(timeoutMs, unreachable);
    try {
      const result = await this.withSession(deadline, 'probe', work).finally(() => deadline.clear());
      if (!this.reachable) log.warn('The settings database answers again.');
      this.reachable = true;
      return result;
    } catch (error) {
      // Incomplete tables are no outage: the database has answered, and the poll tells when they are whole again.
      if (error instanceof IncompleteTablesError) throw error;
      const reason = describeCause((error as Error).cause ?? 'no answer');
      if (this.reachable && this.dataSource.isInitialized) {
        log.warn(`The settings database cannot be reached (${reason}). Cached values stay in use.`);
      }
      this.reachable = false;
      throw error;
    }
  }

  /** Probes briefly. A database that has gone silent would otherwise keep each caller waiting for a whole time-out. */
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

  /** Runs a whole transaction. The work may run again on another connection. */
  async transaction<T>(deadline: Deadline, work: (session: Session) => Promise<WorkResult<T>>): Promise<T> {
    const { transaction, result: outcome } = await this.begin(deadline, work);
    await (outcome.commit ? transaction.commit(deadline) : transaction.rollback(deadline));
    return outcome.result;
  }

  /** Runs a transaction that locks no domain, with PostgreSQL's time-outs set from these limits. It commits unless the work throws. */
  limited<T>(limits: SettingLimits, late: () => Error, work: (session: Session) => Promise<T>): Promise<T> {
    const deadline = new Deadline(limits.writeTimeoutMs, late);
    return this.transaction(deadline, async (session) => {
      await session.script(setTimeouts(toTimeouts(limits)));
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
   * Runs work on a borrowed connection. The pool may hold connections from before a failover or a restart. Work that fails on such a
   * connection runs again on another, until it fails on a newly opened one. Work that succeeds must end the lease itself.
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

  /** Whether to give up the connection. Until a primary has been seen, reads stay on a standby, and only the probe drops one to look for a primary. */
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
