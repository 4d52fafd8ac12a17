import type { Deadline } from '../../support/deadline';
import type { Connection, Connections } from './connections';
import { isConnectionLost, isReadOnly } from './database-errors';
import type { Session } from './session';

/** The use of one of the pool's connections, from borrowing it until it is given back or closed. */
export class Lease {
  ended = false;

  constructor(
    readonly session: Session,
    private readonly connection: Connection,
    private readonly connections: Connections,
    /** Whether the connection leads to a server that we should leave, by the role that it last reported. */
    private readonly leadsToWrongServer: () => boolean,
  ) {}

  /**
   * Gives the connection back if it is fit for the next user, and closes it if not. Only the first call counts.
   * @param error - The error of the work that used the connection, if that work failed.
   */
  async end(deadline: Deadline, error?: unknown): Promise<void> {
    if (this.ended) return;
    this.ended = true;
    const { connection, connections, session } = this;
    const wrongServer = isReadOnly(error) || this.leadsToWrongServer();
    // The connection may be in the middle of a statement or a transaction.
    const busy = deadline.expired || connection.runner.isTransactionActive;
    // A pooler keeps its own connection to the wrong server, unless its client leaves in the middle of a transaction. So BEGIN goes before the close.
    if (wrongServer && !busy) await deadline.race(session.quietly('BEGIN')).catch(() => undefined);
    if (wrongServer || busy || isConnectionLost(error)) void connections.close(connection);
    else connections.giveBack(connection);
  }
}
