import type { Deadline } from '../../core/deadline';
import type { SettingError } from '../../core/setting-error';
import type { StateCache } from '../../read/state-cache';
import { UnknownOutcomeError } from '../../store/database-errors';
import { saveRevisions } from '../../store/save-revision';
import type { Transaction } from '../../store/transaction';
import type { Turn } from '../queue/turn';
import type { Accepted, Basis } from '../transaction.types';
import type { Write } from '../write';

/** Past these, waiting for further writes costs more than sharing a commit saves. */
const MOST_CHANGES = 200;
const MOST_CHARACTERS = 1024 * 1024;

/** A group admits no more writes once its validators have taken this long, and waits this long for those of one write. */
export const VALIDATOR_WAIT_MS = 3;

/**
 * Group commit: the writes that wait in a domain's queue share one lock, one statement and one flush to disk. They are validated one
 * after another, and each has a revision of its own. The group commits as soon as no write is waiting, so a lone write loses no time.
 */
export class CommitGroup {
  /** Commits the writes added so far. */
  close!: () => void;
  private readonly committed: Promise<void>;
  private readonly accepted: Accepted[] = [];
  /** That of the last accepted write, which has the most time left. */
  private deadline!: Deadline;
  private changes = 0;
  private characters = 0;
  private validatorMs = 0;

  /** @param turn - Without it, the group admits no second write. */
  constructor(
    private readonly transaction: Transaction,
    private readonly cache: StateCache,
    private readonly turn: Turn | undefined,
  ) {
    // The commit, with the host's subscribers, thus runs in the async context of the write that began the transaction.
    this.committed = new Promise<void>((resolve) => (this.close = resolve)).then(() => this.commit());
  }

  /** What the next write builds on. */
  get basis(): Basis {
    const { proposed, revision } = this.accepted.at(-1) as Accepted;
    return { current: proposed, now: revision.at };
  }

  /**
   * Takes a write that has been validated, and then admits the next write or commits. Resolves after the commit.
   * @param accepted - Absent if the write was refused or changes nothing.
   */
  add(write: Write, accepted: Accepted | undefined, validatorMs: number): Promise<void> {
    this.validatorMs += validatorMs;
    this.changes += Math.max(sizeOf(write), accepted?.steps.length ?? 0);
    if (accepted) {
      this.accepted.push(accepted);
      this.deadline = write.deadline;
      for (const { before, after } of accepted.steps)
        this.characters += (before?.value?.length ?? 0) + (after?.value?.length ?? 0);
    }
    if (this.admits(this.turn?.next)) this.turn?.admitNext();
    else this.close();
    return this.committed;
  }

  /** Whether the group may have failed over one write alone, as by a host's trigger. Nothing was saved then. */
  mayBlameAnother(error: unknown): boolean {
    return this.accepted.length > 1 && (error as SettingError).code !== 'SERVICE_UNAVAILABLE';
  }

  private admits(write: Write | undefined): boolean {
    if (!write || write.deadline.expired) return false;
    return (
      this.changes + sizeOf(write) <= MOST_CHANGES &&
      this.characters <= MOST_CHARACTERS &&
      this.validatorMs < VALIDATOR_WAIT_MS
    );
  }

  private async commit(): Promise<void> {
    const { current } = this.basis;
    const pin = this.cache.pin(current.domainId);
    pin.expect(current);
    try {
      await this.transaction.commit(this.deadline, (session) => saveRevisions(session, this.accepted));
    } catch (error) {
      // The callers are told to read before they try again, and must then see their writes if those were saved.
      if (error instanceof UnknownOutcomeError) this.cache.catchUp(current.domainId);
      throw error;
    } finally {
      pin.expect(undefined);
      pin.release();
    }
  }
}

/** Changes that are worked out under the lock may be of any number. */
function sizeOf({ changes }: Write): number {
  return typeof changes === 'function' ? Infinity : Math.max(1, changes.length);
}
