import { GLOBAL_ID } from '../../model/level';
import type { Head } from '../store/setting-row';
import type { DomainState } from './domain-state';
import type { RecentStates } from './recent-states';
import { SharedLoad } from './shared-load';
import { Watchers } from './watchers';

/**
 * Keeps a domain's newest state in memory, even if the cache evicts it, so that a load or a write can tell whether its own result is
 * newer. All who pin a domain share one pin, and each of them releases it once.
 */
export class CachePin {
  holders = 0;
  /** A commit that this process is making. Hearing of that commit causes no load. */
  expected: Head | undefined;
  readonly watchers = new Watchers();
  readonly loads = new SharedLoad<DomainState>();

  constructor(
    readonly domainId: string,
    public state: DomainState | undefined,
    private readonly pins: Pins,
  ) {}

  /**
   * Stores the state, unless a newer state has come meanwhile, and returns the newest.
   * @param basis - What `this.state` was before the database was asked.
   */
  update(state: DomainState, basis: DomainState | undefined): DomainState {
    const known = this.state;
    const newest = !known || replaces(state, known, basis) ? state : known;
    this.state = newest;
    if (known && known !== newest) newest.views.takeOver(known.views);
    // The global level stays pinned for good, and takes no domain's place in the cache.
    if (this.domainId !== GLOBAL_ID) this.pins.recent.set(newest);
    else if (!known) this.holders++;
    if (newest !== known) this.pins.onNewState(newest, this.watchers);
    return newest;
  }

  release(): void {
    if (--this.holders === 0) this.pins.delete(this.domainId);
  }
}

/** The pin of each domain that has a load or a write under way, or that has watchers. */
export class Pins extends Map<string, CachePin> {
  constructor(
    readonly recent: RecentStates,
    readonly onNewState: (state: DomainState, watchers: Watchers) => void,
  ) {
    super();
  }

  get bytes(): number {
    return [...this.values()].reduce((sum, { state }) => sum + (state?.bytes ?? 0), 0);
  }

  add(domainId: string): CachePin {
    const pin = this.get(domainId) ?? new CachePin(domainId, this.recent.get(domainId), this);
    pin.holders++;
    this.set(domainId, pin);
    return pin;
  }

  /** The pinned domains that have watchers but no state yet. With `withFirstLoads`, every pinned domain that has no state yet. */
  unloaded(withFirstLoads: boolean): string[] {
    return [...this.values()]
      .filter(({ state, watchers }) => !state && (withFirstLoads || watchers.size > 0))
      .map(({ domainId }) => domainId);
  }
}

/** Whether `state` replaces `known`. A lower revision does so only if no other revision has arrived since `basis`, as it then means a restored backup. */
function replaces(state: DomainState, known: DomainState, basis: DomainState | undefined): boolean {
  if (known === basis) return true;
  if (state.isAt(known)) return state.global.revision > known.global.revision;
  return state.revision > known.revision || basis?.isAt(known) === true;
}
