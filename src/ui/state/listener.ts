import type { Api } from './api/api';
import { type Context, type Scope, visitorKey } from './model';

const FIRST_PAUSE_MS = 2000;
const LONGEST_PAUSE_MS = 60_000;

/** Keeps one of the server's channels open, trying each in turn. While no channel is open, the store polls. */
export class Listener {
  isOpen = false;
  private current: { target: string; controller: AbortController } | undefined;
  private failures = 0;
  private notBefore = 0;

  /** @param onChange - The listener calls this without a revision when a channel has just opened, as changes may have been missed until then. */
  constructor(
    private readonly api: Api,
    private readonly onChange: (revision?: number) => void,
  ) {}

  /** Does nothing if the listener is already connected, or is pausing after a failure. */
  connect(context: Context, level: Scope): void {
    const target = JSON.stringify([visitorKey(context), level]);
    if (this.current?.target === target || Date.now() < this.notBefore) return;
    this.close();
    const channels = this.api.channels(context);
    const channel = channels[this.failures % channels.length];
    if (!channel) return;

    const { signal } = (this.current = { target, controller: new AbortController() }).controller;
    const startedAt = Date.now();
    const opened = (): void => {
      this.isOpen = !signal.aborted;
      this.onChange();
    };
    const listen = async (): Promise<void> => {
      const [headers, { credentials }] = [await this.api.headers(), this.api];
      if (!signal.aborted) await channel({ headers, credentials, level, signal, opened, changed: this.onChange });
    };
    const ended = (): void => {
      if (signal.aborted) return;
      // A channel that worked for a while has not failed. A deploy or a proxy has ended it.
      this.failures = this.isOpen && Date.now() - startedAt > LONGEST_PAUSE_MS / 2 ? 0 : this.failures + 1;
      const rounds = Math.floor(this.failures / channels.length);
      this.notBefore = Date.now() + Math.min(LONGEST_PAUSE_MS, FIRST_PAUSE_MS * (2 ** rounds - 1));
      this.close();
    };
    listen().then(ended, ended);
  }

  close(): void {
    this.current?.controller.abort();
    this.current = undefined;
    this.isOpen = false;
  }
}
