import type { EntityManager, QueryRunner } from 'typeorm';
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

  /** For a statement that always gives exactly one row. */
  async one<Row>(sql: string, parameters?: unknown[]): Promise<Row> {
    const [row] = await this.query<Row>(sql, parameters);
    if (row === undefined) throw new Error('The statement gave no row.');
    return row;
  }
}
