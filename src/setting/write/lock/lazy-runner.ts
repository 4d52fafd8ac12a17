import type { PoolClient } from 'pg';
import type { DataSource, QueryRunner } from 'typeorm';
import { setActive } from '../../store/transaction';

/**
 * A query runner that counts as being in a transaction, and calls `connect` for the connection before each statement. Behind
 * `context.manager`, it tells the writes that use their manager from those that only have one.
 */
export function lazyRunner(dataSource: DataSource, connect: (runner: QueryRunner) => Promise<PoolClient>): QueryRunner {
  const runner = dataSource.createQueryRunner('master');
  setActive(true, runner);
  runner.connect = () => connect(runner);
  // The connection is the transaction's to give back.
  runner.release = async () => undefined;
  return runner;
}
