import type { Observable, Subscription } from 'rxjs';
import type { DomainState } from '../read/domain-state';

export interface SettingsChanged {
  revision: number;
  names: string[];
}

/**
 * A subscriber's events. It queues nothing: each event is the difference between the state last reported and the newest, so a
 * slow subscriber gets fewer events and costs no more memory.
 *
 * Not a generator, whose `return` would wait for the next change.
 */
export class ChangeStream implements AsyncIterableIterator<SettingsChanged> {
  private reported: DomainState | undefined;
  private newest: DomainState | undefined;
  private ended: { error?: Error } | undefined;
  private wake: (() => void) | undefined;
  private readonly subscription: Subscription;
  private readonly ending = new AbortController();

  constructor(
    states: Observable<DomainState>,
    private readonly namesBetween: (before: DomainState, after: DomainState) => string[],
  ) {
    this.subscription = states.subscribe({
      next: (state) => {
        this.reported ??= state;
        this.newest = state;
        this.wake?.();
      },
      error: (error: Error) => this.end(error),
      complete: () => this.end(),
    });
  }

  /** Aborts when the stream ends, for a reader that is waiting for something other than the next event. */
  get signal(): AbortSignal {
    return this.ending.signal;
  }

  async next(): Promise<IteratorResult<SettingsChanged>> {
    while (!this.ended) {
      const { reported, newest } = this;
      this.reported = newest;
      const names = reported && newest && reported !== newest ? this.namesBetween(reported, newest) : [];
      if (newest && names.length > 0) return { done: false, value: { revision: newest.revision, names } };
      await new Promise<void>((resolve) => (this.wake = resolve));
    }
    if (this.ended.error) throw this.ended.error;
    return { done: true, value: undefined };
  }

  async return(): Promise<IteratorResult<SettingsChanged>> {
    this.subscription.unsubscribe();
    this.end();
    return { done: true, value: undefined };
  }

  [Symbol.asyncIterator](): this {
    return this;
  }

  private end(error?: Error): void {
    this.ended = { error };
    this.ending.abort();
    this.wake?.();
  }
}
