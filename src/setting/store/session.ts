import type { PoolClient } from 'pg';
import { type EntityManager, QueryFailedError, type QueryRunner } from 'typeorm';
import { SERVER_ROLE, type ServerRole } from './server-role';
import type { Tables } from './tables';

/** One connection, and the names to use on it. */
export class Session {
  /** As last reported. */
  role: ServerRole = 'primary';

  constructor(
    readonly runner: QueryRunner,
    readonly tables: Tables,
    /** Throws if the work must not go on with such a server. */
    private readonly checkRole?: (role: ServerRole) => void,
  ) {}

  /** Behind a pooler, each statement may meet another server. Those that feed the cache ask for its role, and report it here. */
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
    return (await this.runner.query(sql, parameters, true)).records as Row[];
  }

  /** For the module's own routine, which would fill a host's query log. */
  async quietly<Row>(sql: string, parameters?: unknown[]): Promise<Row[]> {
    const client = (await this.runner.connect()) as PoolClient;
    try {
      return (await client.query(sql, parameters)).rows as Row[];
    } catch (error) {
      throw new QueryFailedError(sql, parameters, error as Error);
    }
  }

  /** For a statement that always gives exactly one row. */
  async one<Row>(sql: string, parameters?: unknown[]): Promise<Row> {
    const [row] = await this.query<Row>(sql, parameters);
    if (row === undefined) throw new Error('The statement gave no row.');
    return row;
  }
}
