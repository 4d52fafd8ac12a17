import type { Api } from './api/api';
import { ApiError } from './api/api-error';
import { isSame, MINE, scopeOf } from './level';
import type { Context, Level, Setting } from './model';
import { translatedSetting } from './translated';
import type { Words } from './words';

const POLL_MS = 2000;

/** What the server has, at one level. It polls, as a host need not offer subscriptions. */
export class Store {
  context: Context | undefined;
  /** Empty until the first load for this level. */
  settings = new Map<string, Setting>();
  loaded = false;
  /** Why the last request for these failed, if it did. */
  trouble: ApiError | undefined;
  private latest = 0;
  private timer: ReturnType<typeof setTimeout> | undefined;
  private running = false;

  constructor(
    private readonly api: Api,
    private readonly words: Words,
    private readonly levelIn: (context: Context) => Level,
    private readonly changed: (reloaded: boolean) => void,
  ) {}

  /** For another level. */
  clear(): void {
    this.settings = new Map();
    this.loaded = false;
  }

  start(): void {
    this.running = true;
    void this.load();
  }

  stop(): void {
    this.running = false;
    clearTimeout(this.timer);
  }

  /** With the revision of a write, so that another instance does not answer from before it. */
  load(minRevision?: number): Promise<void> {
    return this.attempt(async (isLatest) => {
      // Its stamp comes first. Should a write come between, the next poll loads again.
      const context = await this.api.context();
      const level = this.levelIn(context);
      const [settings, useLanguage] = await Promise.all([
        this.api.operations.settings(isSame(level, MINE) ? 'mine' : scopeOf(level), minRevision),
        this.words.prepare(context),
      ]);
      if (!isLatest()) return false;
      useLanguage();
      const sorted = settings.toSorted((a, b) => (a.definition?.position ?? 1e9) - (b.definition?.position ?? 1e9));
      Object.assign(this, {
        context,
        loaded: true,
        settings: new Map(sorted.map((setting) => [setting.name, translatedSetting(setting, this.words.language)])),
      });
      return true;
    });
  }

  private poll(): Promise<void> {
    if (!this.loaded) return this.load();
    return this.attempt(async (isLatest) => {
      const now = document.hidden ? this.context : await this.api.operations.stamp();
      if ((now?.stamp !== this.context?.stamp || now?.domain.id !== this.context?.domain.id) && isLatest())
        await this.load();
      return false;
    });
  }

  private async attempt(work: (isLatest: () => boolean) => Promise<boolean>): Promise<void> {
    clearTimeout(this.timer);
    const ticket = ++this.latest;
    const isLatest = (): boolean => ticket === this.latest;
    const outcome = await work(isLatest).catch((error: unknown) =>
      error instanceof ApiError ? error : new ApiError('FAILED', String(error)),
    );
    if (!this.words.ready) (await this.words.prepare(undefined))();
    if (!isLatest()) return;
    const earlier = this.trouble;
    this.trouble = outcome instanceof ApiError ? outcome : undefined;
    if (outcome === true || earlier?.message !== this.trouble?.message) this.changed(outcome === true);
    // Asking again would not mend these.
    const refused = ['UNAUTHENTICATED', 'FORBIDDEN'].includes(this.trouble?.code ?? '');
    if (this.running && !refused) this.timer = setTimeout(() => void this.poll(), POLL_MS);
  }
}
