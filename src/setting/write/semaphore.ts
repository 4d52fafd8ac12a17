import type { Deadline } from '../core/deadline';

/** Lets a fixed number of holders in, in order of arrival. */
export class Semaphore {
  private readonly waiting = new Set<() => void>();
  private holders = 0;

  constructor(private readonly capacity: number) {}

  get idle(): boolean {
    return this.holders === 0;
  }

  /** Rejects, holding nothing, when the deadline passes first. */
  async acquire(deadline: Deadline): Promise<void> {
    if (this.holders < this.capacity) {
      this.holders++;
      return;
    }
    let admit!: () => void;
    const admitted = new Promise<void>((resolve) => (admit = resolve));
    this.waiting.add(admit);
    try {
      await deadline.race(admitted);
    } catch (error) {
      if (!this.waiting.delete(admit)) this.release();
      throw error;
    }
  }

  release(): void {
    const [next] = this.waiting;
    if (next) {
      this.waiting.delete(next);
      next();
    } else {
      this.holders--;
    }
  }
}
