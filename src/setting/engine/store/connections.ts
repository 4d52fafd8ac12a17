import type { Pool, PoolClient } from 'pg';
import type { DataSource, QueryRunner } from 'typeorm';
import { SettingError } from '../../model/setting-error';
import type { Deadline } from '../../support/deadline';
import { cancelStatement } from './cancel-statement';
import { ConnectError } from './database-errors';
import { markStatements } from './native-statements';

export interface Connection {
  runner: QueryRunner;
  client: PoolClient;
  release(this: void): Promise<void>;
  /** Whether the connection was opened after the work began. If so, it leads to the server that has the address now. */
  fresh: boolean;
}

export function hostPool(dataSource: DataSource): Pool | undefined {
  return (dataSource.driver as unknown as { master?: Pool }).master;
}

/** Borrows connections from the host's pool, and gives them back or closes them. */
export class Connections {
  private readonly openedAt = new WeakMap<PoolClient, number>();
  private readonly closing = new WeakMap<Connection, Promise<void>>();
  private pool: Pool | undefined;

  constructor(private readonly dataSource: DataSource) {}

  /** @param since - When the work began, by `performance.now()`. */
  async borrow(deadline: Deadline, since: number): Promise<Connection> {
    // A host may destroy its data source and initialize it again.
    const pool = hostPool(this.dataSource);
    if (pool !== this.pool) this.pool = pool?.on('connect', (client) => this.openedAt.set(client, performance.now()));

    const runner = this.dataSource.createQueryRunner('master');
    const release = runner.release.bind(runner);
    const connecting = runner.connect() as Promise<PoolClient>;
    try {
      const client = await deadline.race(connecting);
      const unmark = markStatements(client, pool);
      const fresh = (this.openedAt.get(client) ?? -1) >= since;
      const connection = { runner, client, release: () => (unmark(), release()), fresh };
      // TypeORM releases the runner when the data source is destroyed. That would close the socket and cancel no statement, so `close` runs instead.
      runner.release = () => (runner.isReleased ? release() : this.close(connection));
      return connection;
    } catch (error) {
      connecting.then(() => this.giveBack({ release })).catch(() => undefined);
      throw error instanceof SettingError ? error : new ConnectError(error);
    }
  }

  giveBack({ release }: Pick<Connection, 'release'>): void {
    // An idle connection keeps the process alive until it times out, which the poll's never does. `allowExitOnIdle` prevents that. The pool reads it
    // synchronously as it takes the connection back, so the host's own connections are not affected.
    const options: { allowExitOnIdle?: boolean } = this.pool?.options ?? {};
    const { allowExitOnIdle } = options;
    options.allowExitOnIdle = true;
    release().catch(() => undefined);
    options.allowExitOnIdle = allowExitOnIdle;
  }

  /**
   * Cancels the connection's statement and then closes the connection, which rolls its transaction back. The connection keeps its place in
   * the pool until then, so that PostgreSQL never has more of our backends than the pool allows.
   */
  close(connection: Connection): Promise<void> {
    const client = connection.client as PoolClient & { end(): Promise<void> };
    // Work that was given up may still be running, and must start no further statement.
    Object.assign(client, { query: () => Promise.reject(new Error('The connection has been closed.')) });
    const closed =
      this.closing.get(connection) ??
      cancelStatement(client).finally(() => {
        client.end().catch(() => undefined);
        this.giveBack(connection);
      });
    this.closing.set(connection, closed);
    return closed;
  }
}
