import type { Subscriber } from 'rxjs';
import type { DomainState } from './domain-state';
import type { ValidatorScope } from './validator-scope';

/** Those who are told of each new state of one domain: the host's code, which watches a setting, and the clients' streams. */
export class Watchers {
  /** The name of the setting that each watcher watches. A client's stream has no name. */
  private readonly names = new Map<Subscriber<DomainState>, string | undefined>();

  get size(): number {
    return this.names.size;
  }

  add(watcher: Subscriber<DomainState>, name: string | undefined): void {
    this.names.set(watcher, name);
  }

  remove(watcher: Subscriber<DomainState>): void {
    this.names.delete(watcher);
  }

  /** Whether the host's code watches any of these settings. */
  watchAny(names: ReadonlySet<string>): boolean {
    for (const name of this.names.values()) if (name !== undefined && names.has(name)) return true;
    return false;
  }

  /** The watchers run outside the scope of any validator whose write has brought the state. */
  tell(state: DomainState, scope: ValidatorScope): void {
    for (const watcher of Array.from(this.names.keys())) scope.exit(() => watcher.next(state));
  }

  endStreams(): void {
    for (const [watcher, name] of Array.from(this.names)) if (name === undefined) watcher.complete();
  }

  endAll(): void {
    for (const watcher of Array.from(this.names.keys())) watcher.complete();
  }
}
