import { Semaphore } from '../../../support/semaphore';
import type { Write } from '../write';

/** A write in its domain's queue. */
export interface Waiting {
  write: Write;
  /** Set if a commit group has admitted this write to the group's turn. */
  turn?: Turn;
}

/**
 * The right to write in one domain, on one connection. The writes of a commit group share a turn, and the next write in the queue
 * gets a new turn when all of them have ended.
 */
export class Turn {
  /** Held for each transaction. A turn has more than one transaction only if a write leaves its group. */
  readonly connection = new Semaphore(1);
  private holders = 1;

  constructor(
    private readonly queue: Semaphore<Waiting>,
    private readonly end: () => void,
  ) {}

  /** The write at the head of the queue. */
  get next(): Write | undefined {
    return this.queue.next?.write;
  }

  /** Takes the write at the head of the queue into this turn. */
  admitNext(): void {
    (this.queue.next as Waiting).turn = this.share();
    this.queue.dismissNext();
  }

  /** Adds a holder, who must `leave` too. */
  share(): this {
    this.holders++;
    return this;
  }

  leave(): void {
    if (--this.holders === 0) this.end();
  }
}
