import { LRUCache } from 'lru-cache';
import type { SettingConfig } from '../../config/options';
import type { DomainState } from './domain-state';

/** However large one domain is, the other domains keep this fraction of `maxBytes`. The global level counts as at most the same fraction. */
const RESERVED = 1 / 8;

/** The states that were read last, within a bound on their number and on their memory. */
export class RecentStates {
  private readonly states: LRUCache<string, { state: DomainState; bytes: number }>;
  private readonly maxBytes: number;
  /** A larger domain counts as only this many bytes. It stays cached, as loading it for every read would use more memory, not less. */
  private readonly mostCounted: number;
  private counted = 0;

  /** @param globalBytes - The memory of the global level, which is never evicted. */
  constructor(
    { maxDomains, maxBytes }: SettingConfig['cache'],
    private readonly globalBytes: () => number,
  ) {
    this.maxBytes = maxBytes;
    this.mostCounted = maxBytes * (1 - RESERVED);
    this.states = new LRUCache({ max: maxDomains, dispose: ({ bytes }) => (this.counted -= bytes) });
  }

  get size(): number {
    return this.states.size;
  }

  /** Unlike `peek`, this makes the state the most recently read. */
  get(domainId: string): DomainState | undefined {
    return this.states.get(domainId)?.state;
  }

  peek(domainId: string): DomainState | undefined {
    return this.states.peek(domainId)?.state;
  }

  /** The least recently read first. */
  all(): DomainState[] {
    const all: DomainState[] = [];
    this.states.rforEach(({ state }) => all.push(state));
    return all;
  }

  set(state: DomainState): void {
    state.views.onGrow ??= () => this.recount(state);
    const bytes = Math.min(state.bytes, this.mostCounted);
    this.states.set(state.domainId, { state, bytes });
    this.counted += bytes;
    this.evict(0, state.domainId);
  }

  delete(domainId: string): void {
    this.states.delete(domainId);
  }

  /** Evicts domains before a large domain is loaded, so that the process never holds them all at once. */
  makeRoom(domainId: string, bytes: number): void {
    this.evict(Math.min(bytes, this.mostCounted) - (this.states.peek(domainId)?.bytes ?? 0), domainId);
  }

  /** Runs when reads have made the state larger. A large state drops its views before it pushes the other domains out. */
  private recount(state: DomainState): void {
    if (state.views.bytes > this.maxBytes * RESERVED && state.bytes > this.maxBytes / 2) state.views.clear();
    if (this.peek(state.domainId) === state) this.set(state);
  }

  private evict(needed: number, spared: string): void {
    const room = this.maxBytes - Math.min(this.globalBytes(), this.maxBytes * RESERVED) - needed;
    if (this.counted <= room) return;
    const evicted: string[] = [];
    let left = this.counted;
    for (const domainId of this.states.rkeys()) {
      if (left <= room) break;
      if (domainId === spared) continue;
      evicted.push(domainId);
      left -= this.states.peek(domainId)?.bytes ?? 0;
    }
    for (const domainId of evicted) this.states.delete(domainId);
  }
}
