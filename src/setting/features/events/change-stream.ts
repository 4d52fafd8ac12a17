import type { Observable, Subscription } from 'rxjs';
import type { CHANGED } from '../../../contract/features/events';
import type { InCode } from '../../../contract/shape';
import type { DomainState } from '../../engine/read/domain-state';

export type SettingsChanged = InCode<typeof CHANGED>;

/** The names of one event. The stream calls `sent` when the subscriber has taken them, or when the stream ends. */
export interface Report {
  names: string[];
  sent(this: void): void;
}

export interface StreamOptions {
  report(before: DomainState, after: DomainState): Promise<Report>;
  /** The stream ends if its subscriber takes longer than this over one event. */
  stallTimeoutMs: number;
  onStall?(): void;
}

/**
 * A subscriber's events. It queues nothing: each event is the difference between the state last reported and the newest, so a slow subscriber gets fewer
 * events and costs no more memory. It is not a generator, because a generator's `return` would wait for the next change.
 */
export class ChangeStream implements AsyncIterableIterator<SettingsChanged> {
  private reported: DomainState | undefined;
  private newest: DomainState | undefined;
  private ended: { error?: Error } | undefined;
  /** Set while the subscriber has an event, and has not asked for the next. */
  private sending: { timer: NodeJS.Timeout; sent(): void } | undefined;
  private wake: (() => void) | undefined;
  private readonly subscription: Subscription | undefined;
  private readonly ending = new AbortController();

  constructor(
    states: Observable<DomainState>,
    private readonly options: StreamOptions,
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
    this.noteSent();
    while (!this.ended) {
      const event = await this.nextEvent();
      if (event) return { done: false, value: event };
      if (!this.ended && this.reported === this.newest) await new Promise<void>((resolve) => (this.wake = resolve));
    }
    if (this.ended.error) throw this.ended.error;
    return { done: true, value: undefined };
  }

  async return(): Promise<IteratorResult<SettingsChanged>> {
    this.end();
    return { done: true, value: undefined };
  }

  [Symbol.asyncIterator](): this {
    return this;
  }

  /** This is a function of its own, so that a waiting stream keeps no older state in a local variable. */
  private async nextEvent(): Promise<SettingsChanged | undefined> {
    const { reported, newest, options } = this;
    this.reported = newest;
    if (!reported || !newest || reported === newest) return undefined;
    const report = await options.report(reported, newest).catch((error: unknown) => this.end(error as Error));
    if (!report) return undefined;
    if (this.ended || report.names.length === 0) {
      report.sent();
      return undefined;
    }
    const timer = setTimeout(() => (this.end(), options.onStall?.()), options.stallTimeoutMs).unref();
    this.sending = { timer, sent: report.sent };
    return { revision: newest.revision, names: report.names };
  }

  private noteSent(): void {
    clearTimeout(this.sending?.timer);
    this.sending?.sent();
    this.sending = undefined;
  }

  private end(error?: Error): void {
    this.ended ??= { error };
    this.reported = this.newest = undefined;
    // `subscription` is not set yet if the states end during the call of `subscribe`.
    this.subscription?.unsubscribe();
    this.noteSent();
    this.ending.abort();
    this.wake?.();
  }
}
