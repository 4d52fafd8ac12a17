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
 * the old ones. Every other cached state stood beside the new values too, and is put under them when it is next read, with no load.
 * The rest are *outdated*: they keep their old global values until they have been loaded.
 */
export class GlobalFollower {
  state = NO_GLOBAL_VALUES;
  /** Set while this process knows of a global change that `state` lacks. Reads wait for it. It never rejects. */
  awaited: Promise<unknown> | undefined;
  private readonly outdated = new WeakSet<DomainState>();
  private readonly loads = new SharedLoad<void>();

  constructor(private readonly cache: CachedStates) {}

  isOutdated(state: DomainState): boolean {
    return this.outdated.has(state);
  }

  /** For a state from before the last poll. If its global values are ahead of what that poll found, a backup has been restored. */
  needsLoad(state: DomainState): boolean {
    const { global } = state;
    return this.outdated.has(state) || (global.revision >= this.state.revision && !global.isAt(this.state));
  }

  /** The state under the newest global values that it is known to have stood beside. */
  rebased(state: DomainState): DomainState {
    return this.outdated.has(state) || state.global.revision > this.state.revision ? state : state.on(this.state);
  }

  /** For a state that enters the cache. The last query could not tell whether its domain had been written. */
  check(state: DomainState): void {
    const { global } = state;
    if (global !== state && global.revision <= this.state.revision && !global.isAt(this.state))
      this.outdated.add(state);
  }

  /** Takes in every global commit made before this call. Concurrent calls share their loads. */
  refresh(): Promise<void> {
    return this.loads.run(() => this.load());
  }

  /** The same, and reads wait for it. */
  catchUp(): void {
    const done = (): void => {
      if (this.awaited === loaded) this.awaited = undefined;
    };
    const loaded: Promise<void> = this.refresh().then(done, done);
    this.awaited = loaded;
  }

  private async load(): Promise<void> {
    const load = await this.cache.load(this.state);
    if (!load || this.state.isAt(load.head)) return;
    const { head, rows, written } = load;
    this.state = NO_GLOBAL_VALUES.with(head, [], rows);
    for (const [domainId, stamp] of written ?? []) {
      const known = this.cache.known(domainId);
      if (known && known.stamp !== stamp) this.check(known);
    }
    // A backup has been restored, or history has been rewritten or pruned.
    if (!written)
      for (const known of this.cache.all())
        if (known !== known.global && !known.global.isAt(head)) this.outdated.add(known);
    this.cache.onChange();
  }
}
