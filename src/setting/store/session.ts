import type { PoolClient } from 'pg';
import { type EntityManager, QueryFailedError, type QueryRunner } from 'typeorm';
import type { Tables } from './tables';

/** One connection, and the names to use on it. */
export class Session {
  constructor(
    readonly runner: QueryRunner,
    readonly tables: Tables,
  ) {}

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
