import type { GlobalLoad } from '../store/load-global';
import { type DomainState, NO_GLOBAL_VALUES } from './domain-state';
import { SharedLoad } from './shared-load';

/** What the follower needs of the cache. */
export interface CachedStates {
  load(since: DomainState): Promise<GlobalLoad | undefined>;
  known(domainId: string): DomainState | undefined;
  all(): DomainState[];
  onChange(): void;
}

/**
 * Follows the global level for the cached domains. One query brings the new global values, and tells which domains were written since
 * the old values. A domain that was not written is put under the new values when it is next read, with no load. A domain that was written
 * is *outdated*: it keeps its old global values until it has been loaded, so that no read mixes rows that were never current together.
 */
export class GlobalFollower {
  state = NO_GLOBAL_VALUES;
  /** Set while this process knows of a global change that `state` lacks. Reads wait for the promise, which never rejects. */
  awaited: Promise<unknown> | undefined;
  private readonly outdated = new WeakSet<DomainState>();
  private readonly loads = new SharedLoad<void>();

  constructor(private readonly cache: CachedStates) {}

  isOutdated(state: DomainState): boolean {
    return this.outdated.has(state);
  }

  /** Whether a state from before the last poll must be loaded: it is outdated, or its global values are ahead of the poll's, as after a restore. */
  needsLoad(state: DomainState): boolean {
    const { global } = state;
    return this.outdated.has(state) || (global.revision >= this.state.revision && !global.isAt(this.state));
  }

  /** The state under the newest global values that are known to have been current together with it. */
  rebased(state: DomainState): DomainState {
    return this.outdated.has(state) || state.global.revision > this.state.revision ? state : state.on(this.state);
  }

  /** The cache calls this for each state that enters it. The last global load could not mark that state as outdated, so this checks it. */
  noteNewState(state: DomainState): void {
    this.markIfOutdated(state);
    if (state.global === state && !state.isAt(this.state)) this.catchUp();
    // Until the follower has these global values, each domain that is loaded gets a copy of its own.
    else if (state.global.revision > this.state.revision) this.refresh().catch(() => undefined);
  }

  /** Takes in every global commit made before this call. Concurrent calls share their loads. */
  refresh(): Promise<void> {
    return this.loads.run(() => this.load());
  }

  /** Like `refresh`, and makes reads wait until it is done. */
  catchUp(): void {
    const done = (): void => {
      if (this.awaited === loaded) this.awaited = undefined;
    };
    const loaded: Promise<void> = this.refresh().then(done, done);
    this.awaited = loaded;
  }

  private markIfOutdated(state: DomainState): void {
    const { global } = state;
    if (global !== state && global.revision <= this.state.revision && !global.isAt(this.state))
      this.outdated.add(state);
  }

  private async load(): Promise<void> {
    const load = await this.cache.load(this.state);
    if (!load || this.state.isAt(load.head)) return;
    const { head, rows, written } = load;
    this.state = NO_GLOBAL_VALUES.with(head, [], rows);
    for (const [domainId, stamp] of written ?? []) {
      const known = this.cache.known(domainId);
      if (known && known.stamp !== stamp) this.markIfOutdated(known);
    }
    // The query lists no domains if a backup has been restored, or if history has been rewritten or pruned.
    if (!written)
      for (const known of this.cache.all())
        if (known !== known.global && !known.global.isAt(head)) this.outdated.add(known);
    this.cache.onChange();
  }
}
