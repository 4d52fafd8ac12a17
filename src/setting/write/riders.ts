import { toSettingError } from '../core/log';
import type { TransactionAccess } from './validate/database-rules';
import type { Judge, Proposal } from './judge';
import type { Line } from './queue/write-queue';
import type { WriteResult } from './write-result';

/** What one commit takes on beside its own write. Past these, waiting for the others costs more than a commit saves. */
const MOST_CHANGES = 200;
const MOST_CHARACTERS = 1024 * 1024;

/**
 * Lets the writes that wait in line share the transaction at its head, and so one flush to disk. Each is still judged in
 * its turn, has a revision of its own, and is answered only after the commit.
 *
 * A write that involves the host's code never rides: a validator may read the cache or a table, and would not find the
 * writes ahead of it there.
 */
export class Riders {
  /** The riders that were not refused. */
  readonly accepted: WriteResult[] = [];
  private settle!: (commit: Promise<unknown>) => void;
  private readonly committed = new Promise<unknown>((resolve) => (this.settle = resolve));

  constructor(private readonly line: Line | undefined) {
    this.committed.catch(() => undefined);
  }

  async board(judge: Judge, leader: WriteResult, access: TransactionAccess): Promise<void> {
    let changes = 0;
    let characters = 0;
    for (let write = this.line?.next; write && !write.deadline.expired; write = this.line?.next) {
      if (typeof write.changes === 'function') return;
      changes += Math.max(1, write.changes.length);
      if (changes > MOST_CHANGES || characters > MOST_CHARACTERS) return;
      let proposal: Proposal;
      try {
        proposal = judge.propose(write, write.changes, (this.accepted.at(-1) ?? leader).proposed, leader.revision.at);
      } catch {
        return; // It gets the same refusal in its own turn.
      }
      if (proposal.involvesHost) return;

      const decided = judge.decide(proposal, access);
      // Even a refusal waits, as it may rest on a write ahead that is not saved after all.
      write.outcome = this.committed.then(() => decided.catch(rethrow));
      this.line?.dismissNext();
      const result = await decided.catch(() => undefined);
      if (result) this.accepted.push(result);
      for (const { before, after } of result?.steps ?? []) {
        characters += (before?.value?.length ?? 0) + (after?.value?.length ?? 0);
      }
    }
  }

  /** The riders share this fate. */
  follow(commit: Promise<unknown>): void {
    this.settle(commit);
  }
}

function rethrow(error: unknown): never {
  throw toSettingError(error, 'The settings operation');
}
