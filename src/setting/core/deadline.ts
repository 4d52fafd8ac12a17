import { setImmediate } from 'node:timers/promises';

const LONGEST_BUSY_MS = 25;

/** The time left for one piece of work. Call `clear` when the work has ended. */
export class Deadline {
  /** By `performance.now()`. */
  readonly endsAt: number;
  private readonly timer: NodeJS.Timeout;
  private readonly waiting = new Set<(reason: Error) => void>();
  private controller: AbortController | undefined;
  private busySince = performance.now();
  private reason: Error | undefined;

  constructor(ms: number, reason: () => Error) {
    this.endsAt = this.busySince + ms;
    this.timer = setTimeout(() => this.expire(reason()), ms);
  }

  get expired(): boolean {
    return this.reason !== undefined;
  }

  /** Made on first use, as most writes never need one. */
  get signal(): AbortSignal {
    this.controller ??= new AbortController();
    if (this.reason) this.controller.abort(this.reason);
    return this.controller.signal;
  }

  expire(reason: Error): void {
    if (this.reason) return;
    this.reason = reason;
    for (const reject of this.waiting) reject(reason);
    this.controller?.abort(reason);
  }

  throwIfExpired(): void {
    if (this.reason) throw this.reason;
  }

  /** Call it before a loop that uses `giveWay`, so that earlier waiting does not count as time spent blocking the event loop. */
  startLoop(): void {
    this.busySince = performance.now();
  }

  /** Yields to the event loop now and then. A long loop that awaits no I/O would block other requests, and this deadline's own timer. */
  giveWay(): Promise<void> | undefined {
    this.throwIfExpired();
    if (performance.now() - this.busySince < LONGEST_BUSY_MS) return undefined;
    return setImmediate().then(() => {
      this.busySince = performance.now();
      this.throwIfExpired();
    });
  }

  /** Stops waiting when the time is up. It cannot stop the work itself. */
  race<T>(work: PromiseLike<T>): Promise<T> {
    return new Promise<T>((resolve, reject) => {
      if (this.reason) reject(this.reason);
      this.waiting.add(reject);
      const settle =
        <V>(outcome: (value: V) => void) =>
        (value: V): void => {
          this.waiting.delete(reject);
          outcome(value);
        };
      work.then(settle(resolve), settle(reject));
    });
  }

  /** Like `race`, for a part of the work that has a shorter limit of its own. Past that limit, the whole work expires. */
  async within<T>(ms: number, reason: () => Error, work: PromiseLike<T>): Promise<T> {
    const timer = setTimeout(() => this.expire(reason()), ms);
    try {
      return await this.race(work);
    } finally {
      clearTimeout(timer);
    }
  }

  clear(): void {
    clearTimeout(this.timer);
  }
}
