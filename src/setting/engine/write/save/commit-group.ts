import type { Deadline } from '../../../support/deadline';
import type { StateCache } from '../../read/state-cache';
import { UnknownOutcomeError } from '../../store/database-errors';
import type { Transaction } from '../../store/transaction';
import type { Turn } from '../queue/turn';
import type { Accepted, Basis } from '../transaction.types';
import type { Write } from '../write';
import { saveAccepted } from './save-accepted';

/** Past these sizes, waiting for further writes costs more than sharing a commit saves. */
const MOST_CHANGES = 200;
const MOST_CHARACTERS = 1024 * 1024;

/** A group admits no more writes once its validators have taken this long in all. It also waits only this long for one write's validators. */
export const VALIDATOR_WAIT_MS = 3;

/**
 * Group commit: the writes that wait in a domain's queue share one lock, one statement and one flush to disk. They are validated one
 * after another, and each has a revision of its own.
 *
 * A group is *open* while the write that it admitted last is being validated. It is *closed*, and commits, when no write is waiting, when
 * it is full, or when that write leaves it. A lone write therefore loses no time. The price is that the earlier writes wait for the later
 * ones, within the bounds above, and that all of them must try again if the save fails.
 */
export class CommitGroup {
  /** Commits the writes added so far. */
  close!: () => void;
  private readonly committed: Promise<void>;
  private readonly accepted: Accepted[] = [];
  /** The names of the settings that the accepted writes change. */
  private readonly names = new Set<string>();
  /** The latest of the accepted writes' deadlines, so that none of them fails for another's lack of time. */
  private deadline: Deadline | undefined;
  private changes = 0;
  private characters = 0;
  private validatorMs = 0;

  /**
   * @param holder - The transaction's id, as the domain's row has it.
   * @param turn - Without a turn, the group admits no second write.
   */
  constructor(
    private readonly transaction: Transaction,
    readonly holder: string | null,
    private readonly cache: StateCache,
    private readonly turn: Turn | undefined,
  ) {
    // A `then` callback keeps the async context in which it was registered. So the commit, with the host's subscribers, runs in the
    // context of the write that began the transaction, whichever write closes the group.
    this.committed = new Promise<void>((resolve) => (this.close = resolve)).then(() => this.commit());
  }

  /** What the next write builds on. */
  get basis(): Basis {
    const { proposed, revision } = this.accepted.at(-1) as Accepted;
    return { current: proposed, now: revision.at };
  }

  /**
   * Takes a validated write, and then admits the next write or commits. The promise resolves after the commit.
   * @param accepted - Absent if the write was refused or changes nothing.
   */
  add(write: Write, accepted: Accepted | undefined, validatorMs: number): Promise<void> {
    this.validatorMs += validatorMs;
    this.changes += Math.max(countChanges(write), accepted?.steps.length ?? 0);
    if (accepted) {
      this.accepted.push(accepted);
      if (!this.deadline || write.deadline.endsAt >= this.deadline.endsAt) this.deadline = write.deadline;
      // Later steps need not be counted, as a write with that many closes the group anyway.
      for (const { before, after } of accepted.steps.slice(0, MOST_CHANGES)) {
        this.characters += (before?.value?.length ?? 0) + (after?.value?.length ?? 0);
        for (const row of [before, after]) if (row) this.names.add(row.name);
      }
    }
    if (this.admits(this.turn?.next)) this.turn?.admitNext();
    else this.close();
    return this.committed;
  }

  /** Whether the group changes a setting that the host watches. The host may keep its value in a field, which a validator may read. */
  get changesWatchedSetting(): boolean {
    return this.cache.isWatched(this.basis.current.domainId, this.names);
  }

  /** Whether each write should try again by itself after this failure. One write may be the cause, as when a trigger refuses its row. */
  allowsRetry(error: unknown): boolean {
    return this.accepted.length > 1 && !(error instanceof UnknownOutcomeError);
  }

  private admits(write: Write | undefined): boolean {
    if (!write || write.deadline.expired) return false;
    return (
      this.changes + countChanges(write) <= MOST_CHANGES &&
      this.characters <= MOST_CHARACTERS &&
      this.validatorMs < VALIDATOR_WAIT_MS
    );
  }

  private async commit(): Promise<void> {
    const { current } = this.basis;
    const pin = this.cache.pin(current.domainId);
    pin.expected = current;
    try {
      await this.transaction.commit(this.deadline as Deadline, (session) => saveAccepted(session, this.accepted));
    } catch (error) {
      // The callers are told to read before they try again, and must then see their writes if those were saved.
      if (error instanceof UnknownOutcomeError) this.cache.catchUp(current.domainId);
      throw error;
    } finally {
      pin.expected = undefined;
      pin.release();
    }
  }
}

/** Changes that are worked out under the lock may be of any number, so such a write is never admitted to a group. */
function countChanges({ changes }: Write): number {
  return typeof changes === 'function' ? Infinity : Math.max(1, changes.length);
}
