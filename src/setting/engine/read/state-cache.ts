import { Inject, Injectable } from '@nestjs/common';
import { from, Observable } from 'rxjs';
import { SettingConfig } from '../../config/options';
import { GLOBAL_ID } from '../../model/level';
import type { Head } from '../store/setting-row';
import type { DomainState } from './domain-state';
import { GlobalFollower } from './global-follower';
import { type CachePin, Pins } from './pins';
import { RecentStates } from './recent-states';
import { StateLoader } from './state-loader';
import { ValidatorScope } from './validator-scope';

/** What the cache needs of whoever keeps it fresh. */
export interface Freshness {
  /** Returns false if the domain's state is too old to use unchecked (see `Staleness`), and the database is not known to be in trouble. */
  mayAnswer(domainId: string): boolean;
  /** Checks that the state is current and loads it if not, or gives up after a short wait. The promise never rejects. */
  confirm(domainId: string): Promise<void>;
  setWatched(watched: boolean): void;
}

/**
 * Keeps each domain's newest known state. Only a newer state replaces it, unless a backup has been restored. A domain is one of these:
 *
 * - Absent: it has not been read yet, or was evicted as the least recently read. A read loads it. A pinned domain is never evicted.
 * - Current: a read gets the state with no query. This process's writes and `ChangeFeed` bring newer states.
 * - Behind: this process has committed a change that the state lacks. Reads wait for the load, so that a writer reads its own write.
 * - Outdated: the state cannot take the newest global values without a load (see `GlobalFollower`). Reads wait for that load.
 * - Unconfirmed: no poll has confirmed the state in time, as after a pause of the process. Reads wait for a check (see `Staleness`).
 *
 * If such a load or check fails, the read gets the state that the cache has. So reads go on while the database is down. The price is
 * that they may then be stale for as long as the outage lasts, and otherwise for up to about a poll's interval.
 */
@Injectable()
export class StateCache {
  hits = 0;
  misses = 0;
  readonly global: GlobalFollower;
  readonly pins: Pins;
  private readonly states: RecentStates;
  /** The load of each domain that is behind. */
  private readonly behind = new Map<string, Promise<unknown>>();
  /** Outdated states whose load a read has waited for. If that load failed, later reads do not wait again. */
  private readonly retried = new WeakSet<DomainState>();
  private freshness: Freshness | undefined;
  private watchers = 0;
  private closed = false;

  constructor(
    @Inject(SettingConfig) config: SettingConfig,
    @Inject(StateLoader) readonly loader: Pick<StateLoader, keyof StateLoader>,
    @Inject(ValidatorScope) scope: ValidatorScope,
  ) {
    this.states = new RecentStates(config.cache, () => this.globalBytes);
    this.pins = new Pins(this.states, (state, watchers) => {
      this.global.noteNewState(state);
      watchers.tell(state, scope);
    });
    loader.room.shareWith({
      pinnedBytes: () => this.pins.bytes,
      makeRoom: (domainId, bytes) => this.states.makeRoom(domainId, bytes),
      forget: (domainId) => this.forget(domainId),
    });
    this.global = new GlobalFollower({
      load: (since) => loader.global(since, this.states.size + this.pins.size > 0),
      known: (domainId) => this.known(domainId),
      all: () => this.all(),
      onChange: () => this.pins.forEach(({ state, watchers }) => state && watchers.size > 0 && this.rebased(state)),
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

  /** Returns the state if a read may have it at once, and otherwise undefined. */
  peek(domainId: string): DomainState | undefined {
    if (this.closed || this.global.awaited || (this.behind.size > 0 && this.behind.has(domainId))) return undefined;
    if (this.freshness?.mayAnswer(domainId) === false) return undefined;
    const state = this.states.get(domainId) ?? this.pins.get(domainId)?.state;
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
    const state = this.known(domainId) ?? (await (this.pins.get(domainId)?.loads.running ?? this.refresh(domainId)));
    if (this.mustWaitFor(state)) {
      this.retried.add(state);
      this.catchUp(domainId);
    }
    if (this.global.isOutdated(state)) await this.behind.get(domainId);
    const newest = this.known(domainId);
    return newest ? this.rebased(newest) : state;
  }

  /** Loads a state that has every commit made before this call. Concurrent calls share their loads. */
  refresh(domainId: string): Promise<DomainState> {
    const pin = this.pin(domainId);
    const loaded = pin.loads.run(() => {
      const basis = pin.state;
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

  /** Emits the present state and then each later state. If the first load fails, the poll tries it again. */
  observe(domainId: string, name?: string): Observable<DomainState> {
    return new Observable((subscriber) => {
      if (this.closed) return from(this.get(domainId)).subscribe(subscriber);
      const pin = this.pin(domainId);
      const join = (): void => {
        if (subscriber.closed) return;
        if (pin.state) this.rebased(pin.state);
        pin.watchers.set(subscriber, name);
        if (pin.state) subscriber.next(pin.state);
        else this.get(domainId).catch(() => undefined);
        if (this.closed) subscriber.complete();
      };
      if (pin.state && !this.peek(domainId)) void this.get(domainId).then(join, join);
      else join();
      this.countWatchers(1);
      return () => {
        pin.watchers.delete(subscriber);
        this.countWatchers(-1);
        pin.release();
      };
    });
  }

  pin(domainId: string): CachePin {
    return this.pins.add(domainId);
  }

  /** `CachePin.update`, for a caller that holds no pin. It does nothing if the domain has left the cache meanwhile. */
  update(state: DomainState, basis: DomainState): void {
    if (!this.known(state.domainId)) return;
    const pin = this.pin(state.domainId);
    pin.update(state, basis);
    pin.release();
  }

  /** Gives a cached state a stamp that the database does not have, so that the domain is loaded whole. */
  distrust(state: DomainState): void {
    if (state === this.global.state) this.global.state = state.restamped();
    const known = this.known(state.domainId);
    if (known?.isAt(state)) this.update(known.restamped(), known);
  }

  /** Every state that must be kept fresh, the least recently read first. */
  all(): DomainState[] {
    const all = this.states.all();
    for (const [domainId, { state }] of this.pins) if (state && !this.states.peek(domainId)) all.push(state);
    return all;
  }

  /** Puts every state under the newest global values. Each would otherwise keep its old global values in memory until it is read. */
  rebaseAll(): void {
    const all = this.all().filter((state) => state.global !== state);
    if (!all.some((state) => this.global.rebased(state) !== state)) return;
    // Storing a state makes it the most recently read. So unchanged states are stored again too, which keeps the order of eviction.
    for (const state of all) if (this.known(state.domainId) === state) this.update(this.global.rebased(state), state);
  }

  /** Whether the host's code watches any of these settings in the domain. */
  isWatched(domainId: string, names: ReadonlySet<string>): boolean {
    return this.pins.get(domainId)?.watchers.watchAny(names) ?? false;
  }

  tracks(domainId: string): boolean {
    return this.states.peek(domainId) !== undefined || this.pins.has(domainId);
  }

  /** Looks the state up without counting a hit or a use. The state's global values may not be the newest. */
  known(domainId: string): DomainState | undefined {
    return this.states.peek(domainId) ?? this.pins.get(domainId)?.state;
  }

  /** Whether this commit is in the domain's state, or a write of this process is about to put it there. */
  has(domainId: string, head: Head): boolean {
    const state = this.known(domainId);
    const expected = this.pins.get(domainId)?.expected?.stamp;
    return expected === head.stamp || (state !== undefined && (state.isAt(head) || state.revision > head.revision));
  }

  /** Nothing keeps the cache fresh from here on, so reads go to the database. Once the database is closed too, reads get what is cached. */
  close(): void {
    this.closed = true;
    for (const { watchers } of Array.from(this.pins.values())) watchers.endAll();
  }

  /** Drops the domain's state. The clients' streams end, as each holds that state too. The host's watchers get the next state that can be loaded. */
  private forget(domainId: string): void {
    this.states.delete(domainId);
    const pin = this.pins.get(domainId);
    if (!pin || domainId === GLOBAL_ID) return;
    pin.state = undefined;
    pin.watchers.endStreams();
  }

  /** Puts a cached state under the newest global values, and caches the result. */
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
