import type { Api } from './api/api';
import { SettingClientError } from '../../client';
import { isSame, MINE, toScope, toWholeScope } from './level';
import { Listener } from './listener';
import { type Context, type Level, type Setting, visitorKey } from './model';
import { translatedSetting } from './translated';
import type { Words } from './words';

const POLL_MS = 2000;
/** The shortest pause between two loads while changes keep coming. */
const MIN_RELOAD_INTERVAL_MS = 300;

/** Holds what the server has at one level. The store listens for changes where the host announces them, and polls otherwise. */
export class Store {
  context: Context | undefined;
  /** Empty until the first load for this level. */
  settings = new Map<string, Setting>();
  loaded = false;
  /** Why the last load or poll failed, if it did. */
  loadError: SettingClientError | undefined;
  private readonly listener: Listener;
  /** If set, the next poll goes to the server even while a channel is open. It loads `revision`, or else asks whether anything has changed. */
  private pending: { revision?: number } | undefined;
  /** The request headers at the last poll, as JSON. */
  private lastHeaders: string | undefined;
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

  /** The visitor is not signed in, or may not read. Asking again would not change that. */
  get isDenied(): boolean {
    return ['UNAUTHENTICATED', 'FORBIDDEN'].includes(this.loadError?.code ?? '');
  }

  /** Forgets the settings, before another level is loaded. */
  clear(): void {
    this.settings = new Map();
    this.loaded = false;
    this.pending = undefined;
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

  /** @param minRevision - The revision of a write, so that another instance does not answer with older values. */
  load(minRevision?: number): Promise<void> {
    return this.attempt((isLatest) => this.fetchAll(isLatest, minRevision));
  }

  /** Loads if anything has changed. Events are not enough: none is sent for a change of cookie, or of an inherited value that the level overrides. */
  refresh(): Promise<void> {
    return this.attempt((isLatest) => this.fetchIfChanged(isLatest));
  }

  private async fetchIfChanged(isLatest: () => boolean): Promise<boolean> {
    const now = await this.api.stamp();
    const { context, loadError } = this;
    const isCurrent = context && !loadError && now.stamp === context.stamp && visitorKey(now) === visitorKey(context);
    return !isCurrent && this.fetchAll(isLatest);
  }

  private async fetchAll(isLatest: () => boolean, minRevision?: number): Promise<boolean> {
    // The stamp is read before the values. If a write comes between the two, the next poll sees a new stamp.
    const context = await this.api.context();
    const level = this.levelIn(context);
    // Drop `minRevision` if the visitor is now in another domain, as each domain numbers its own revisions.
    const since = context.domain.id === this.context?.domain.id ? { minRevision } : {};
    const { client } = this.api;
    const [{ items }, useLanguage] = await Promise.all([
      isSame(level, MINE) ? client.listMyValues(since) : client.listValues({ level: toScope(level), ...since }),
      this.words.prepare(context),
    ]);
    if (!isLatest()) return false;
    useLanguage();
    const sorted = items.toSorted((a, b) => (a.definition?.position ?? 1e9) - (b.definition?.position ?? 1e9));
    this.settings = new Map(sorted.map((setting) => [setting.name, translatedSetting(setting, this.words.language)]));
    this.context = context;
    return (this.loaded = true);
  }

  /** Polls now, or after the request that is under way. A save may be waiting for that request, so the poll must not supersede it. */
  private check(revision?: number): void {
    this.pending = { revision: revision ?? this.pending?.revision };
    if (!this.busy && this.running) void this.poll();
  }

  private poll(): Promise<void> {
    const { pending, loadError } = this;
    return this.attempt(async (isLatest) => {
      if (document.hidden && this.loaded) return loadError ? Promise.reject(loadError) : false;
      this.pending = undefined;
      if (!this.loaded || pending?.revision !== undefined) return this.fetchAll(isLatest, pending?.revision);
      // A host may give another token at any time, while the channel stays signed in with the old one.
      const [earlier, headers] = [this.lastHeaders, JSON.stringify(await this.api.headers())];
      this.lastHeaders = headers;
      if (this.listener.isOpen && !pending && !loadError && headers === earlier) return false;
      return this.fetchIfChanged(isLatest);
    });
  }

  /** Runs a load or a poll, which resolves to true if it has loaded the settings. Only the latest attempt's outcome counts. */
  private async attempt(work: (isLatest: () => boolean) => Promise<boolean>): Promise<void> {
    clearTimeout(this.timer);
    const ticket = ++this.latest;
    const isLatest = (): boolean => ticket === this.latest;
    this.busy = true;
    const outcome = await work(isLatest).catch((error: unknown) =>
      error instanceof SettingClientError ? error : new SettingClientError('FAILED', String(error)),
    );
    if (!this.words.ready) (await this.words.prepare(undefined))();
    if (!isLatest()) return;
    this.busy = false;
    const earlier = this.loadError;
    this.loadError = outcome instanceof SettingClientError ? outcome : undefined;
    if (outcome === true || earlier?.message !== this.loadError?.message) this.changed(outcome === true);
    this.scheduleNext();
  }

  private scheduleNext(): void {
    const { context, loadError } = this;
    if (!this.running || this.isDenied) return this.listener.close();
    if (context && !loadError && !document.hidden) this.listener.connect(context, toWholeScope(this.levelIn(context)));
    this.timer = setTimeout(
      () => void this.poll(),
      this.pending && !document.hidden ? MIN_RELOAD_INTERVAL_MS : POLL_MS,
    );
  }
}
