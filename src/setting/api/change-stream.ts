import type { Observable, Subscription } from 'rxjs';
import type { DomainState } from '../read/domain-state';

export interface SettingsChanged {
  revision: number;
  names: string[];
}

/**
 * A subscriber's events. It queues nothing: each event is the difference between the state last told and the newest, so a
 * slow subscriber gets fewer events and costs no more memory.
 *
 * Not a generator, whose `return` would wait for the next change.
 */
export class ChangeStream implements AsyncIterableIterator<SettingsChanged> {
  private told: DomainState | undefined;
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
        this.told ??= state;
        this.newest = state;
        this.wake?.();
      },
      error: (error: Error) => this.end(error),
      complete: () => this.end(),
    });
  }

  /** Aborts when the stream ends, for a reader who is waiting for something else than the next event. */
  get signal(): AbortSignal {
    return this.ending.signal;
  }

  async next(): Promise<IteratorResult<SettingsChanged>> {
    while (!this.ended) {
      const { told, newest } = this;
      this.told = newest;
      const names = told && newest && told !== newest ? this.namesBetween(told, newest) : [];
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
