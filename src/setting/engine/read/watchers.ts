import type { Subscriber } from 'rxjs';
import type { DomainState } from './domain-state';
import type { ValidatorScope } from './validator-scope';

/**
 * Those who are told of each new state of one domain. A watcher in the host's code comes with the name of the setting that it watches, and
 * a client's stream has no name.
 */
export class Watchers extends Map<Subscriber<DomainState>, string | undefined> {
  /** Whether the host's code watches any of these settings. */
  watchAny(names: ReadonlySet<string>): boolean {
    for (const name of this.values()) if (name !== undefined && names.has(name)) return true;
    return false;
  }

  /** The watchers run outside the scope of any validator whose write has brought the state. */
  tell(state: DomainState, scope: ValidatorScope): void {
    for (const watcher of Array.from(this.keys())) scope.exit(() => watcher.next(state));
  }

  endStreams(): void {
    for (const [watcher, name] of Array.from(this)) if (name === undefined) watcher.complete();
  }

  endAll(): void {
    for (const watcher of Array.from(this.keys())) watcher.complete();
  }
}
