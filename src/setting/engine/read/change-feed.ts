import { Inject, Injectable } from '@nestjs/common';
import { SettingConfig } from '../../config/options';
import { GLOBAL_ID } from '../../model/level';
import type { SettingStatus } from '../../model/results';
import { Deadline } from '../../support/deadline';
import { changedDomains, KnownStamps } from '../store/changed-domains';
import { lacksValues, type TableFacts } from '../store/completeness';
import { Database } from '../store/database';
import { IncompleteTablesError, unreachable } from '../store/database-errors';
import { Listener } from '../store/listener';
import type { Head } from '../store/setting-row';
import type { DomainState } from './domain-state';
import { MARGIN_MS, Staleness } from './staleness';
import { type Freshness, StateCache } from './state-cache';

/** A burst of changes in many domains must not take the host's whole pool. */
const CONCURRENT_LOADS = 3;
const LONGEST_HEARTBEAT_MS = 5000;
/** A poll that has had no answer for this long is slow. */
const SLOW_POLL_MS = 200;
/** The longest that a read waits for its check. The read then gets the cached value, as it does while the database is down. */
const CHECK_MS = 2000;

/**
 * Keeps the cache fresh. The listener hears of a commit at once, but a notification can be lost. The poll compares the stamps of all cached
 * domains with the database's in one query, so it misses nothing. The price is that query in every interval, even on an idle instance.
 *
 * The feed runs while `timer` is set, from `start` to `stop`. A domain that has changed is first `due`, then `loading`, and then current
 * again. If its load fails, the next poll finds it again. The timer's polls run one at a time, but a read that cannot wait for them starts
 * a poll of its own (`confirm`), so two polls may overlap.
 */
@Injectable()
export class ChangeFeed implements Freshness {
  private listener: Listener | undefined;
  private timer: NodeJS.Timeout | undefined;
  private staleness: Staleness;
  /** The domains to load, each with the commit that the listener has heard of. A domain that the poll has found has none. */
  private readonly due = new Map<string, Head | undefined>();
  private readonly loading = new Set<string>();
  private readonly stamps = new KnownStamps();
  private polling: Promise<void> | undefined;
  private pollAgain = false;
  /** Whether the last poll found the tables incomplete, as during a restore. */
  private incomplete = false;
  private recounting = false;
  /** The global state at the last poll. */
  private rebasedOn: DomainState | undefined;
  /** Counts the polls, so that a poll is ignored if a later poll has answered first. */
  private readonly polls = { started: 0, noted: 0 };
  /** The poll that `confirm` has started, which reads wait for. */
  private check: { startedAt: number; done: Promise<void> } | undefined;

  constructor(
    @Inject(SettingConfig) private readonly config: SettingConfig,
    @Inject(Database) private readonly database: Database,
    @Inject(StateCache) private readonly cache: StateCache,
  ) {
    this.staleness = new Staleness(config.cache.pollIntervalMs);
  }

  start(listen: boolean | string): void {
    const { pollIntervalMs } = this.config.cache;
    this.staleness = new Staleness(pollIntervalMs);
    this.timer = setInterval(() => {
      if (!this.polling) this.poll();
    }, pollIntervalMs);
    this.cache.keepFreshBy(this);
    if (listen === false) return;
    this.listener = new Listener(this.database, {
      url: listen === true ? undefined : listen,
      heartbeatMs: Math.min(LONGEST_HEARTBEAT_MS, Math.max(1000, 5 * pollIntervalMs)),
      onChange: (domainId, head) => {
        if (domainId === GLOBAL_ID) this.followGlobal(head);
        this.request(domainId, head);
      },
      onNamesChange: () => this.poll(),
      onListening: () => this.poll(),
    });
  }

  async stop(): Promise<void> {
    clearInterval(this.timer);
    this.timer = undefined;
    this.due.clear();
    this.cache.close();
    await this.listener?.stop();
  }

  status(): SettingStatus {
    const { hits, misses, size } = this.cache;
    return {
      databaseReachable: this.timer !== undefined && this.database.reachable && !this.incomplete,
      listener: this.listener ? (this.listener.alive ? 'alive' : 'down') : 'off',
      ageMs: this.staleness.ageMs,
      cache: { ...size, hits, misses },
    };
  }

  mayAnswer(domainId: string): boolean {
    return this.staleness.mayAnswer(domainId);
  }

  async confirm(domainId: string): Promise<void> {
    const { staleness } = this;
    if (staleness.pollIsOverdue) {
      // The process may have been paused again since the last check began, so an old check is not reused.
      if (!this.check || Date.now() - this.check.startedAt > MARGIN_MS) {
        this.check = { startedAt: Date.now(), done: inTime(this.compare(), () => staleness.noteTrouble()) };
      }
      await this.check.done;
    }
    if (!staleness.mayAnswer(domainId)) await inTime(this.load(domainId), () => staleness.giveUpOn(domainId));
  }

  /** The timer keeps the process alive only for a watcher, who waits for what the poll finds. */
  setWatched(watched: boolean): void {
    this.timer?.[watched ? 'ref' : 'unref']();
  }

  private poll(): void {
    this.pollAgain = this.polling !== undefined;
    if (this.pollAgain || !this.timer) return;
    this.polling = this.compare()
      .catch(() => undefined)
      .finally(() => {
        this.polling = undefined;
        if (this.pollAgain) this.poll();
      });
  }

  private async compare(): Promise<void> {
    const { cache } = this;
    const [startedAt, number] = [Date.now(), ++this.polls.started];
    if (this.rebasedOn !== cache.global.state) cache.rebaseAll();
    this.rebasedOn = cache.global.state;
    const known = cache.all();
    // After a pause of the process, even a first load that is under way may bring rows from before the pause.
    const unloaded = cache.pins.unloaded(this.staleness.pollIsOverdue);
    const found = await this.watchForTrouble(this.changedAmong(known));
    if (number < this.polls.noted) return;
    this.polls.noted = number;
    const asked = new Set(found.length > 0 ? known : []);
    // This instance's own writes may have committed while the poll was on its way. If the state has not moved, and is ahead of the
    // database, a backup has been restored.
    const news = found.flatMap(({ domainId, ...head }) => {
      const state = cache.known(domainId);
      const restored = state !== undefined && asked.has(state) && state.revision > head.revision;
      return restored || !cache.has(domainId, head) ? domainId : [];
    });
    const outdated = known.filter((state) => cache.global.needsLoad(state) && cache.known(state.domainId) === state);
    const changed = new Set([...news, ...unloaded, ...outdated.map(({ domainId }) => domainId)]);
    this.staleness.notePoll(startedAt, changed);
    for (const id of changed) this.request(id, undefined);
  }

  private async changedAmong(known: readonly DomainState[]): Promise<(Head & { domainId: string })[]> {
    const { global, loader } = this.cache;
    try {
      const { heads, globalStamp, facts } = await this.database.probe(async (session) => {
        const found = await changedDomains(session, this.stamps.setTo(known));
        await loader.names.follow(session, found.namesVersion);
        return found;
      });
      if (globalStamp !== global.state.stamp) await global.refresh();
      const moved = new Set(heads.map(({ domainId }) => domainId));
      this.incomplete = false;
      loader.restoring = known.some((state) => lacksValues(facts, state.stamp) && !moved.has(state.domainId));
      this.recount(facts);
      return heads;
    } catch (error) {
      if (error instanceof IncompleteTablesError) this.incomplete = loader.restoring = true;
      throw error;
    }
  }

  /** Finds the cached states that lack rows after a restore, and distrusts them. The next write or poll then loads each such domain whole. */
  private recount(facts: TableFacts | null): void {
    if (this.recounting) return;
    const { cache } = this;
    this.recounting = true;
    void cache.loader.refills
      .findPartial(this.database, facts, () => [cache.global.state, ...cache.all()])
      .then((partial) => {
        for (const state of partial) cache.distrust(state);
        if (partial.length > 0) this.poll();
      })
      // The next poll tries again.
      .catch(() => undefined)
      .finally(() => (this.recounting = false));
  }

  /** Loads the global level after a notification. If the load fails, the next poll makes up for it. */
  private followGlobal(head: Head): void {
    const { global } = this.cache;
    if (!this.timer || global.state.isAt(head)) return;
    void (global.awaited ?? Promise.resolve())
      .then(() => (global.state.isAt(head) ? undefined : global.refresh()))
      .catch(() => undefined);
  }

  private async watchForTrouble<T>(poll: Promise<T>): Promise<T> {
    const timer = setInterval(() => this.staleness.noteSlowPoll(), SLOW_POLL_MS);
    try {
      return await poll;
    } catch (error) {
      this.staleness.noteSlowPoll();
      throw error;
    } finally {
      clearInterval(timer);
    }
  }

  private async load(domainId: string): Promise<void> {
    const loaded = this.staleness.noteLoad(domainId);
    await this.cache.refresh(domainId);
    loaded();
  }

  private request(domainId: string, head: Head | undefined): void {
    if (!this.timer || !this.cache.tracks(domainId)) return;
    const unconditional = this.due.has(domainId) && this.due.get(domainId) === undefined;
    if (!unconditional) this.due.set(domainId, head);
    this.dispatch();
  }

  private dispatch(): void {
    for (const [domainId, head] of this.due) {
      if (this.loading.size >= CONCURRENT_LOADS) return;
      if (this.loading.has(domainId)) continue;
      this.due.delete(domainId);
      if (!this.cache.tracks(domainId) || (head && this.cache.has(domainId, head))) continue;
      this.loading.add(domainId);
      void this.load(domainId)
        .catch(() => undefined)
        .finally(() => {
          this.loading.delete(domainId);
          this.dispatch();
        });
    }
  }
}

/** Calls `otherwise` if the work fails or is late, unless it is late because the process was paused again. */
async function inTime(work: Promise<void>, otherwise: () => void): Promise<void> {
  const [deadline, startedAt] = [new Deadline(CHECK_MS, unreachable), Date.now()];
  await deadline.race(work).catch(() => Date.now() - startedAt < CHECK_MS + MARGIN_MS && otherwise());
  deadline.clear();
}
