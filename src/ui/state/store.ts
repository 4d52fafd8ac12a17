import type { Api } from './api/api';
import { ApiError } from './api/api-error';
import { isSame, MINE, scopeOf } from './level';
import { Listener } from './listener';
import type { Context, Level, Setting } from './model';
import { translatedSetting } from './translated';
import type { Words } from './words';

const POLL_MS = 2000;
/** The least between two loads while changes keep coming. */
const BUSY_MS = 300;

/** What the server has at one level. It hears of changes where the host announces them, and polls otherwise. */
export class Store {
  context: Context | undefined;
  /** Empty until the first load for this level. */
  settings = new Map<string, Setting>();
  loaded = false;
  /** Why the last request for these failed, if it did. */
  trouble: ApiError | undefined;
  private readonly listener: Listener;
  /** What the next turn must do although a channel is open: load a revision, or ask whether there is one. */
  private due: { revision?: number } | undefined;
  private busy = false;
  private latest = 0;
  private timer: ReturnType<typeof setTimeout> | undefined;
  private running: AbortController | undefined;

  constructor(
    private readonly api: Api,
    private readonly words: Words,
    private readonly levelIn: (context: Context) => Level,
    private readonly changed: (reloaded: boolean) => void,
  ) {
    this.listener = new Listener(api, (revision) => this.check(revision));
  }

  /** For another level. */
  clear(): void {
    this.settings = new Map();
    this.loaded = false;
  }

  start(): void {
    this.stop();
    const options = { signal: (this.running = new AbortController()).signal };
    // A hidden tab gives its connection back: over HTTP/1.1 a browser has only six for each server.
    const reconnect = (): void => {
      this.listener.close();
      this.check();
    };
    document.addEventListener('visibilitychange', reconnect, options);
    addEventListener('offline', reconnect, options);
    // In another window, the visitor may have signed in to another domain.
    addEventListener('focus', () => this.check(), options);
    void this.load();
  }

  stop(): void {
    this.running?.abort();
    this.running = undefined;
    this.listener.close();
    clearTimeout(this.timer);
  }

  /** With the revision of a write, so that another instance does not answer from before it. */
  load(minRevision?: number): Promise<void> {
    return this.attempt((isLatest) => this.fetchAll(isLatest, minRevision));
  }

  private async fetchAll(isLatest: () => boolean, minRevision?: number): Promise<boolean> {
    // Its stamp comes first. Should a write come between, the next look at the stamp loads again.
    const context = await this.api.context();
    const level = this.levelIn(context);
    const [settings, useLanguage] = await Promise.all([
      this.api.operations.settings(isSame(level, MINE) ? 'mine' : scopeOf(level), minRevision),
      this.words.prepare(context),
    ]);
    if (!isLatest()) return false;
    useLanguage();
    const sorted = settings.toSorted((a, b) => (a.definition?.position ?? 1e9) - (b.definition?.position ?? 1e9));
    this.settings = new Map(sorted.map((setting) => [setting.name, translatedSetting(setting, this.words.language)]));
    this.context = context;
    return (this.loaded = true);
  }

  /** It waits for a request that is under way, on which a save may be waiting. */
  private check(revision?: number): void {
    this.due = { revision: revision ?? this.due?.revision };
    if (!this.busy && this.running) void this.turn();
  }

  private turn(): Promise<void> {
    const { due, context, trouble } = this;
    return this.attempt(async (isLatest) => {
      if (document.hidden && this.loaded) return trouble ? Promise.reject(trouble) : false;
      this.due = undefined;
      if (!this.loaded || due?.revision !== undefined) return this.fetchAll(isLatest, due?.revision);
      if (this.listener.isOpen && !due && !trouble) return false;
      const { domain, stamp } = await this.api.operations.stamp();
      return (
        (trouble !== undefined || stamp !== context?.stamp || domain.id !== context.domain.id) &&
        this.fetchAll(isLatest)
      );
    });
  }

  /** @param work - Tells whether it has loaded the settings. Only the latest attempt counts. */
  private async attempt(work: (isLatest: () => boolean) => Promise<boolean>): Promise<void> {
    clearTimeout(this.timer);
    const ticket = ++this.latest;
    const isLatest = (): boolean => ticket === this.latest;
    this.busy = true;
    const outcome = await work(isLatest).catch((error: unknown) =>
      error instanceof ApiError ? error : new ApiError('FAILED', String(error)),
    );
    if (!this.words.ready) (await this.words.prepare(undefined))();
    if (!isLatest()) return;
    this.busy = false;
    const earlier = this.trouble;
    this.trouble = outcome instanceof ApiError ? outcome : undefined;
    if (outcome === true || earlier?.message !== this.trouble?.message) this.changed(outcome === true);
    this.planNext();
  }

  private planNext(): void {
    const { context, trouble } = this;
    // Asking again would not mend these.
    if (!this.running || ['UNAUTHENTICATED', 'FORBIDDEN'].includes(trouble?.code ?? '')) return this.listener.close();
    if (context && !trouble && !document.hidden) this.listener.connect(context, scopeOf(this.levelIn(context)));
    this.timer = setTimeout(() => void this.turn(), this.due && !document.hidden ? BUSY_MS : POLL_MS);
  }
}
