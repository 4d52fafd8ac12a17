import type { Deadline } from '../core/deadline';

/** Lets a fixed number of holders in, in order of arrival. */
export class Semaphore<Ticket = never> {
  private readonly waiting = new Map<(admitted: boolean) => void, Ticket | undefined>();
  private holders = 0;

  constructor(private readonly capacity: number) {}

  get idle(): boolean {
    return this.holders === 0;
  }

  /** The ticket of the first who waits. */
  get next(): Ticket | undefined {
    return this.waiting.values().next().value;
  }

  /** Gives false, holding nothing, if it was dismissed. Rejects, holding nothing, when the deadline passes first. */
  async acquire(deadline: Deadline, ticket?: Ticket): Promise<boolean> {
    if (this.holders < this.capacity) {
      this.holders++;
      return true;
    }
    let answer!: (admitted: boolean) => void;
    const answered = new Promise<boolean>((resolve) => (answer = resolve));
    this.waiting.set(answer, ticket);
    try {
      return await deadline.race(answered);
    } catch (error) {
      if (!this.waiting.delete(answer) && (await answered)) this.release();
      throw error;
    }
  }

  release(): void {
    if (!this.answerNext(true)) this.holders--;
  }

  dismissNext(): void {
    this.answerNext(false);
  }

  private answerNext(admitted: boolean): boolean {
    const [answer] = this.waiting.keys();
    answer?.(admitted);
    return answer !== undefined && this.waiting.delete(answer);
  }
}
