import { Inject, Injectable } from '@nestjs/common';
import { from, Observable } from 'rxjs';
import { SettingConfig } from '../../config/options';
import { GLOBAL_ID } from '../../model/level';
import type { Head } from '../store/setting-row';
import type { DomainState } from './domain-state';
import { GlobalFollower } from './global-follower';
import { RecentStates } from './recent-states';
import { SharedLoad } from './shared-load';
import { StateLoader } from './state-loader';
import { ValidatorScope } from './validator-scope';
import { Watchers } from './watchers';

/** Keeps a domain's state in memory until it is released, so that a load or a write can tell whether its result is still the newest. */
export interface CachePin {
  /** The newest state known now. */
  latest(): DomainState | undefined;
  /** Stores the state unless a newer one came meanwhile. `basis` is what `latest()` gave before the database was asked. Gives the newest. */
  update(state: DomainState, basis: DomainState | undefined): DomainState;
  /** Tells of a commit that is under way, so that hearing of it causes no load. Undefined takes that back. */
  expect(head: Head | undefined): void;
  release(): void;
}

/** A domain with work under way, or with watchers. It keeps its newest state even if that is evicted from `states`. */
interface Pinned {
  pins: number;
  state: DomainState | undefined;
  watchers: Watchers;
  expected?: string | null;
  loads?: SharedLoad<DomainState>;
}

/** What the cache needs of whoever keeps it fresh. */
export interface Freshness {
  /** False if the domain's state is older than the bound, and the database could tell whether it still holds. */
  mayAnswer(domainId: string): boolean;
  /** Brings the state within the bound, or gives up. It never fails. */
  confirm(domainId: string): Promise<void>;
  setWatched(watched: boolean): void;
}

/**
 * Each domain's newest known state. A state enters by a domain's first read, by a write of this process, or when `ChangeFeed` hears
 * of a change. It is only ever replaced by a newer one, unless a backup has been restored. The least recently read domains are
 * evicted first, and a pinned one stays whatever the bound says.
 */
@Injectable()
export class StateCache {
  hits = 0;
  misses = 0;
  readonly global: GlobalFollower;
  private readonly states: RecentStates;
  private readonly pinned = new Map<string, Pinned>();
  /** Domains that this process has changed in a way that their states do not show yet. */
  private readonly behind = new Map<string, Promise<unknown>>();
  /** Outdated states whose load a read has waited for. If that failed, the others need not wait. */
  private readonly retried = new WeakSet<DomainState>();
  private freshness: Freshness | undefined;
  private watchers = 0;
  private closed = false;

  constructor(
    @Inject(SettingConfig) config: SettingConfig,
    @Inject(StateLoader) readonly loader: Pick<StateLoader, keyof StateLoader>,
    @Inject(ValidatorScope) private readonly scope: ValidatorScope,
  ) {
    this.states = new RecentStates(config.cache, () => this.globalBytes);
    loader.room.shareWith({
      pinnedBytes: () => [...this.pinned.values()].reduce((sum, { state }) => sum + (state?.bytes ?? 0), 0),
      makeRoom: (domainId, bytes) => this.states.makeRoom(domainId, bytes),
      forget: (domainId) => this.forget(domainId),
    });
    this.global = new GlobalFollower({
      load: (since) => loader.global(since, this.states.size + this.pinned.size > 0),
      known: (domainId) => this.known(domainId),
      all: () => this.all(),
      onChange: () => this.pinned.forEach(({ state, watchers }) => state && watchers.size > 0 && this.rebased(state)),
    });
  }

  get size(): { domains: number; bytes: number } {
    return { domains: this.states.size, bytes: this.all().reduce((sum, { bytes }) => sum + bytes, this.globalBytes) };
  }

  private get globalBytes(): number {
    return this.global.state.totals.rows > 0 ? this.global.state.bytes : 0;
  }

  keepFreshBy(freshness: Freshness): void {
    this.freshness = freshness;
    freshness.setWatched(this.watchers > 0);
  }

  /** The state, if it can be had with no query. */
  peek(domainId: string): DomainState | undefined {
    if (this.closed || this.global.awaited || (this.behind.size > 0 && this.behind.has(domainId))) return undefined;
    if (this.freshness?.mayAnswer(domainId) === false) return undefined;
    const state = this.states.get(domainId) ?? this.pinned.get(domainId)?.state;
    if (state === undefined) return undefined;
    const rebase = state.global !== this.global.state;
    if (rebase && this.mustWaitFor(state)) return undefined;
    this.hits++;
    return rebase ? this.rebased(state) : state;
  }

  async get(domainId: string): Promise<DomainState> {
    const warm = this.peek(domainId);
    if (warm) return warm;
    if (this.closed)
      return this.refresh(domainId).catch((error: unknown) => this.known(domainId) ?? Promise.reject(error));
    if (this.global.awaited) await this.global.awaited;
    const catchingUp = this.behind.get(domainId);
    const cached = this.known(domainId);
    this[catchingUp || !cached || this.mustWaitFor(cached) ? 'misses' : 'hits']++;
    if (this.tracks(domainId) && this.freshness?.mayAnswer(domainId) === false) await this.freshness.confirm(domainId);
    if (catchingUp) await catchingUp;
    const state = this.known(domainId) ?? (await (this.pinned.get(domainId)?.loads?.running ?? this.refresh(domainId)));
    if (this.mustWaitFor(state)) {
      this.retried.add(state);
      this.catchUp(domainId);
    }
    if (this.global.isOutdated(state)) await this.behind.get(domainId);
    const newest = this.known(domainId);
    return newest ? this.rebased(newest) : state;
  }

  /** A state that has every commit made before this call. Concurrent calls share their loads. */
  refresh(domainId: string): Promise<DomainState> {
    const pin = this.pin(domainId);
    const entry = this.pinned.get(domainId) as Pinned;
    const loaded = (entry.loads ??= new SharedLoad()).run(() => {
      const basis = entry.state;
      return this.loader.domain(domainId, basis, this.global.state).then((state) => pin.update(state, basis));
    });
    return loaded.finally(() => pin.release());
  }

  /** Makes reads of the domain wait until a commit that has just been made is in its state. */
  catchUp(domainId: string): void {
    if (domainId === GLOBAL_ID) this.global.catchUp();
    if (!this.tracks(domainId)) return;
    const done = (): boolean => this.behind.get(domainId) === loaded && this.behind.delete(domainId);
    const loaded: Promise<unknown> = this.refresh(domainId).then(done, done);
    this.behind.set(domainId, loaded);
  }

  /** The present state and then each later one. A first load that fails is tried again by the poll. */
  observe(domainId: string, name?: string): Observable<DomainState> {
    return new Observable((subscriber) => {
      if (this.closed) return from(this.get(domainId)).subscribe(subscriber);
      const pin = this.pin(domainId);
      const entry = this.pinned.get(domainId) as Pinned;
      const join = (): void => {
        if (subscriber.closed) return;
        if (entry.state) this.rebased(entry.state);
        entry.watchers.add(subscriber, name);
        if (entry.state) subscriber.next(entry.state);
        else this.get(domainId).catch(() => undefined);
        if (this.closed) subscriber.complete();
      };
      if (entry.state && !this.peek(domainId)) void this.get(domainId).then(join, join);
      else join();
      this.countWatchers(1);
      return () => {
        entry.watchers.remove(subscriber);
        this.countWatchers(-1);
        pin.release();
      };
    });
  }

  pin(domainId: string): CachePin {
    const entry: Pinned = this.pinned.get(domainId) ?? {
      pins: 0,
      state: this.states.get(domainId),
      watchers: new Watchers(),
    };
    entry.pins++;
    this.pinned.set(domainId, entry);
    return {
      latest: () => entry.state,
      update: (state, basis) => {
        const known = entry.state;
        const newest = !known || replaces(state, known, basis) ? state : known;
        entry.state = newest;
        if (known && known !== newest) newest.views.succeed(known.views);
        // The global level stays pinned, and takes no domain's place.
        if (domainId !== GLOBAL_ID) this.states.set(newest);
        else if (!known) entry.pins++;
        if (newest === known) return newest;
        this.global.check(newest);
        if (domainId === GLOBAL_ID && !newest.isAt(this.global.state)) this.global.catchUp();
        // Until the follower has these global values, each domain that is loaded gets a copy of its own.
        else if (newest.global.revision > this.global.state.revision) this.global.refresh().catch(() => undefined);
        entry.watchers.tell(newest, this.scope);
        return newest;
      },
      expect: (head) => void (entry.expected = head?.stamp),
      release: () => {
        if (--entry.pins === 0) this.pinned.delete(domainId);
      },
    };
  }

  /** `CachePin.update`, for a caller that holds no pin. It does nothing if the domain has left the cache meanwhile. */
  update(state: DomainState, basis: DomainState): void {
    if (!this.known(state.domainId)) return;
    const pin = this.pin(state.domainId);
    pin.update(state, basis);
    pin.release();
  }

  /** Gives a cached state another stamp than the database has, so that it is loaded whole. */
  distrust(state: DomainState): void {
    if (state === this.global.state) this.global.state = state.restamped();
    const known = this.known(state.domainId);
    if (known?.isAt(state)) this.update(known.restamped(), known);
  }

  /** Every state that must be kept fresh, the least recently read first. */
  all(): DomainState[] {
    const all = this.states.all();
    for (const [domainId, { state }] of this.pinned) if (state && !this.states.peek(domainId)) all.push(state);
    return all;
  }

  /** Puts every state under the newest global values. Each would otherwise keep its own old ones in memory until it is read. */
  rebaseAll(): void {
    const all = this.all().filter((state) => state.global !== state);
    if (!all.some((state) => this.global.rebased(state) !== state)) return;
    // All of them are stored again, so that their order stays.
    for (const state of all) if (this.known(state.domainId) === state) this.update(this.global.rebased(state), state);
  }

  /** Whether the host's code watches any of these settings in the domain. */
  isWatched(domainId: string, names: ReadonlySet<string>): boolean {
    return this.pinned.get(domainId)?.watchers.watchAny(names) ?? false;
  }

  tracks(domainId: string): boolean {
    return this.states.peek(domainId) !== undefined || this.pinned.has(domainId);
  }

  /** Counts neither as a hit nor as a use. Its global values may not be the newest. */
  known(domainId: string): DomainState | undefined {
    return this.states.peek(domainId) ?? this.pinned.get(domainId)?.state;
  }

  /** Whether this commit is in the domain's state, or is a write of this process's that is about to put it there. */
  has(domainId: string, head: Head): boolean {
    const state = this.known(domainId);
    const expected = this.pinned.get(domainId)?.expected;
    return expected === head.stamp || (state !== undefined && (state.isAt(head) || state.revision > head.revision));
  }

  /** The domains that have watchers and no state yet. */
  unloaded(withFirstLoads: boolean): string[] {
    const waiting = [...this.pinned].filter(
      ([, { state, watchers }]) => !state && (withFirstLoads || watchers.size > 0),
    );
    return waiting.map(([domainId]) => domainId);
  }

  /** With no feed, reads go to the database. Once that is closed too, they get what is cached. */
  close(): void {
    this.closed = true;
    for (const { watchers } of Array.from(this.pinned.values())) watchers.endAll();
  }

  /** The clients' streams end, as each holds the state too. The host's watchers get the next state that can be loaded. */
  private forget(domainId: string): void {
    this.states.delete(domainId);
    const entry = this.pinned.get(domainId);
    if (!entry || domainId === GLOBAL_ID) return;
    entry.state = undefined;
    entry.watchers.endStreams();
  }

  /** Takes the cached state of a domain, and keeps what it gives. */
  private rebased(state: DomainState): DomainState {
    const next = this.global.rebased(state);
    if (next !== state) this.update(next, state);
    return next;
  }

  private mustWaitFor(state: DomainState): boolean {
    return this.global.isOutdated(state) && !this.retried.has(state);
  }

  private countWatchers(change: number): void {
    this.watchers += change;
    this.freshness?.setWatched(this.watchers > 0);
  }
}

/** A lower revision is late, and dropped, if another arrived meanwhile. If none did, a backup has been restored. */
function replaces(state: DomainState, known: DomainState, basis: DomainState | undefined): boolean {
  if (known === basis) return true;
  if (state.isAt(known)) return state.global.revision > known.global.revision;
  return state.revision > known.revision || basis?.isAt(known) === true;
}
