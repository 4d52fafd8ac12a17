import type { PoolClient, QueryResult } from 'pg';
import { type EntityManager, QueryFailedError, type QueryRunner, QueryRunnerAlreadyReleasedError } from 'typeorm';
import { SERVER_ROLE, type ServerRole } from './server-role';
import type { Tables } from './tables';

/** One connection, with the names of the tables to use on it. */
export class Session {
  /** The role that the server last reported. */
  role: ServerRole = 'primary';
  /** Set for a host's transaction, which may have any isolation level. */
  ofHost = false;
  private deferred: string | undefined;
  private abandoned = false;

  constructor(
    readonly runner: QueryRunner,
    readonly tables: Tables,
    /** Throws if the work must not go on with such a server. */
    private readonly checkRole?: (role: ServerRole) => void,
  ) {}

  static inHostTransaction(runner: QueryRunner, tables: Tables): Session {
    const session = new Session(runner, tables);
    session.ofHost = true;
    return session;
  }

  /** Statements that feed the cache ask for the server's role and report it here, as a pooler may send each one to another server. */
  reportRole(role: ServerRole): void {
    this.role = role;
    this.checkRole?.(role);
  }

  async askRole(): Promise<void> {
    const [row] = await this.quietly<{ role: ServerRole }>(`SELECT ${SERVER_ROLE} AS role`);
    this.reportRole(row?.role as ServerRole);
  }

  get manager(): EntityManager {
    return this.runner.manager;
  }

  async query<Row>(sql: string, parameters?: unknown[]): Promise<Row[]> {
    if (this.abandoned) throw new QueryRunnerAlreadyReleasedError();
    if (this.deferred) await this.flush();
    return (await this.runner.query(sql, parameters, true)).records as Row[];
  }

  /** Refuses every statement from here on. Work that has been given up may still be running, and its statements would land in the host's transaction. */
  abandon(): void {
    this.abandoned = true;
  }

  /** Holds a statement back until the next statement is sent. If that is a `script`, the two share a round trip. */
  defer(sql: string): void {
    this.deferred = sql;
  }

  /** Sends the deferred statement by itself. */
  async flush(): Promise<void> {
    const sql = this.deferred;
    this.deferred = undefined;
    if (sql) await this.runner.query(sql);
  }

  /**
   * Sends one or more statements in one round trip, and returns the result of the last. The protocol allows no parameters here, so values
   * go through `escapeLiteral`. Scripts reach the query log: never put a setting's value in one.
   */
  async script<Row extends object>(statements: string): Promise<QueryResult<Row>> {
    const { runner } = this;
    const sql = this.deferred ? `${this.deferred}; ${statements}` : statements;
    this.deferred = undefined;
    if (this.abandoned || runner.isReleased) throw new QueryRunnerAlreadyReleasedError();
    // This uses pg directly, as TypeORM drops the rows of a script, and the tag that tells a commit from a rollback.
    const client = (await runner.connect()) as PoolClient;
    const { logger } = runner.connection;
    logger.logQuery(sql, undefined, runner);
    try {
      return [await client.query<Row>(sql)].flat().at(-1) as QueryResult<Row>;
    } catch (error) {
      logger.logQueryError(error as Error, sql, undefined, runner);
      throw new QueryFailedError(sql, undefined, error as Error);
    }
  }

  /** Runs a query without logging it. The module's routine queries would otherwise fill a host's query log. */
  async quietly<Row>(sql: string, parameters?: unknown[]): Promise<Row[]> {
    if (this.abandoned) throw new QueryRunnerAlreadyReleasedError();
    const client = (await this.runner.connect()) as PoolClient;
    try {
      return (await client.query(sql, parameters)).rows as Row[];
    } catch (error) {
      throw new QueryFailedError(sql, parameters, error as Error);
    }
  }

  /** Runs a statement that always returns exactly one row. */
  async one<Row>(sql: string, parameters?: unknown[]): Promise<Row> {
    const [row] = await this.query<Row>(sql, parameters);
    if (row === undefined) throw new Error('The statement gave no row.');
    return row;
  }

  /** Evaluates a JSON expression, or a query for one JSON value. The value travels as text, which a host's type parsers leave alone. */
  async json<T>(expression: string, parameters?: unknown[], { quietly = false } = {}): Promise<T> {
    const sql = `SELECT (${expression})::text AS json`;
    const [row] = await this[quietly ? 'quietly' : 'query']<{ json: string | null }>(sql, parameters);
    return JSON.parse(row?.json ?? 'null') as T;
  }
}
