import type { PoolClient } from 'pg';
import type { EntityManager } from 'typeorm';
import { GLOBAL } from '../../../model/level';
import { badLevel } from '../../../model/requested-level';
import { Deadline } from '../../../support/deadline';
import type { Semaphore } from '../../../support/semaphore';
import type { StateCache } from '../../read/state-cache';
import { cancelStatement } from '../../store/cancel-statement';
import { hostPool } from '../../store/connections';
import { unreachable } from '../../store/database-errors';
import { HAS_FIXED_SNAPSHOT } from '../../store/global-gate';
import { lockDomain, readHead } from '../../store/lock-domain';
import { markStatements } from '../../store/native-statements';
import { JOIN } from '../../store/save-revision';
import type { Session } from '../../store/session';
import { setTimeouts, SHOW_TIMEOUTS, type Timeouts } from '../../store/timeouts';
import type { HostCommits } from '../publish/host-commits';
import { saveAccepted } from '../save/save-accepted';
import type { Accepted, Basis, DryRunTransaction, WriteTransaction } from '../transaction.types';
import type { Write } from '../write';
import { readBasis } from './read-basis';

const SAVEPOINT = 'SAVEPOINT setting_base';
const UNDO_MS = 1000;

/**
 * A write or a dry run inside the host's transaction. It waits for its *turn* among that transaction's writes, and then stands behind a
 * *savepoint*. `save` releases the savepoint. In every other case `end` rolls back to it, and the host's transaction can go on.
 *
 * The write commits or fails together with the host's own work. The price is that the domain stays locked until the host commits. The
 * write skips the domain's queue, as the host may hold the lock that the head of the queue is waiting for. What the write reads stays
 * out of the cache, as it may never be committed.
 */
export class JoinedTransaction implements WriteTransaction, DryRunTransaction {
  private hasTurn = false;
  private unmark: (() => void) | undefined;
  /** The host's own time-outs. Set while the savepoint stands. */
  private hostTimeouts: Timeouts | undefined;

  /** @param turn - Each of the host's transactions has one, as two writes at once would undo each other's savepoints. */
  constructor(
    private readonly host: Session,
    private readonly turn: Semaphore,
    private readonly cache: StateCache,
    private readonly commits: HostCommits,
    private readonly write: Write,
  ) {}

  async queue(): Promise<void> {
    this.hasTurn = await this.turn.acquire(this.write.deadline);
  }

  lock(): Promise<Basis> {
    return this.begin(lockDomain);
  }

  read(): Promise<Basis> {
    return this.begin(readHead);
  }

  async save(accepted: Accepted): Promise<void> {
    const { deadline } = this.write;
    deadline.throwIfExpired();
    if (accepted.steps.length > 0) await deadline.race(saveAccepted(this.host, [accepted]));
    // The savepoint is released even if nothing changed, as a rollback to it would undo what the host did meanwhile.
    await this.host.script(`${setTimeouts(this.hostTimeouts as Timeouts)}; RELEASE ${SAVEPOINT}`);
    this.hostTimeouts = undefined;
  }

  publish({ revision }: Accepted, afterCommit: (() => void) | undefined): void {
    this.commits.publishAfter(this.host, revision, afterCommit);
  }

  async end(): Promise<void> {
    if (this.hostTimeouts) await this.undo().catch(() => undefined);
    this.unmark?.();
    if (this.hasTurn) this.turn.release();
  }

  lendManager(): EntityManager {
    return this.host.manager;
  }

  async session(): Promise<Session> {
    return this.host;
  }

  private async begin(ask: typeof lockDomain): Promise<Basis> {
    const { runner } = this.host;
    if (!runner.isReleased)
      this.unmark = markStatements((await runner.connect()) as PoolClient, hostPool(runner.connection));
    const sql = `${SAVEPOINT}; ${SHOW_TIMEOUTS}, (${HAS_FIXED_SNAPSHOT})::text AS fixed, ${JOIN}`;
    const { rows } = await this.write.deadline.race(this.host.script<Timeouts & { fixed: string }>(sql));
    this.hostTimeouts = rows[0];
    if (this.write.caller.target.level === GLOBAL && rows[0]?.fixed === 'true') {
      throw badLevel(
        'A global write must see what all domains have committed, so its transaction must be READ COMMITTED.',
      );
    }
    return readBasis(ask, this.host, this.write, this.cache);
  }

  /** Rolls back to the savepoint, which also frees the domain's lock. A slow rollback still runs before the host's next statement. */
  private async undo(): Promise<void> {
    this.host.abandon();
    if (this.write.deadline.expired) await cancelStatement((await this.host.runner.connect()) as PoolClient);
    const deadline = new Deadline(UNDO_MS, unreachable);
    await deadline
      .race(this.host.runner.query(`ROLLBACK TO ${SAVEPOINT}; RELEASE ${SAVEPOINT}`))
      .finally(() => deadline.clear());
  }
}
