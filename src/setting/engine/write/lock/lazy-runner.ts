import type { DataSource, QueryRunner } from 'typeorm';
import { setActive } from '../../store/transaction';
import { HostCommits } from '../publish/host-commits';

const TRANSACTION_EVENTS = [
  'beforeTransactionStart',
  'afterTransactionStart',
  'beforeTransactionCommit',
  'afterTransactionCommit',
  'beforeTransactionRollback',
  'afterTransactionRollback',
] as const;

/**
 * The query runner behind `context.manager`. It counts as being in a transaction, but has no connection: before each statement it
 * calls `connect` for one. That call is how a write learns that its validator really uses the manager.
 */
export function lazyRunner(dataSource: DataSource, connect: () => Promise<unknown>): QueryRunner {
  const runner = dataSource.createQueryRunner('master');
  setActive(runner, true);
  runner.connect = connect;
  // The transaction releases the connection, so the host's code must not.
  runner.release = async () => undefined;
  return runner;
}

/** A subscriber to these events knows a transaction by its real runner, where it may keep data. It would not recognise a lazy runner. */
export function hasTransactionSubscriber({ subscribers }: DataSource): boolean {
  return subscribers.some(
    (subscriber) => !(subscriber instanceof HostCommits) && TRANSACTION_EVENTS.some((event) => event in subscriber),
  );
}
