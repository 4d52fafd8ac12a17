import type { SettingLimits } from '../model/limits';
import { SettingError } from '../model/setting-error';
import { Pace } from './pace';

/** The time left for one piece of work. Call `clear` when the work has ended. The loops that it inherits from `Pace` throw when the time is up. */
export class Deadline extends Pace {
  /** By `performance.now()`. */
  readonly endsAt: number;
  private readonly timer: NodeJS.Timeout;
  private readonly waiting = new Set<(reason: Error) => void>();
  private controller: AbortController | undefined;
  private reason: Error | undefined;

  constructor(ms: number, reason: () => Error) {
    super();
    this.endsAt = performance.now() + ms;
    this.timer = setTimeout(() => this.expire(reason()), ms);
  }

  get expired(): boolean {
    return this.reason !== undefined;
  }

  /** The signal is made on first use, as most writes never need one. */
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

  /** Yields as `Pace` does, and throws if the time is up. A loop that never yielded would keep this deadline's own timer from firing. */
  override giveWay(): Promise<void> | undefined {
    this.throwIfExpired();
    return super.giveWay()?.then(() => this.throwIfExpired());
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

  /** Like `race`, for a part of the work that has a shorter limit of its own. If that limit passes, the whole deadline expires. */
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

/** Limits work outside a write to `limits.writeTimeoutMs`. `work` begins the error's message, as in "Loading the settings". */
export function deadlineFor(work: string, { writeTimeoutMs }: SettingLimits): Deadline {
  const message = `${work} took more than ${writeTimeoutMs} ms (limits.writeTimeoutMs).`;
  return new Deadline(writeTimeoutMs, () => new SettingError('SERVICE_UNAVAILABLE', message));
}
