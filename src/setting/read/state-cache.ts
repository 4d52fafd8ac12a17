import { Inject, Injectable } from '@nestjs/common';
import { LRUCache } from 'lru-cache';
import { Database } from '../store/database';
import { loadDomain } from '../store/load-domain';
import type { Session } from '../store/session';
import { DomainState } from './domain-state';

/** Lets a load or a write hand in its result without ever moving the domain back. */
export interface Hold {
  /** The newest state known now. */
  latest(): DomainState | undefined;
  /** `basis` is what `latest()` gave before the database was asked. Gives the state to use. */
  offer(state: DomainState, basis: DomainState | undefined): DomainState;
  release(): void;
}

/** Each domain's newest known state. */
@Injectable()
export class StateCache {
  private readonly states = new LRUCache<string, DomainState>({ max: 1000 });
  /** Keeps the newest state of a domain while work on it is under way, even if `states` lets it go. */
  private readonly held = new Map<string, { holders: number; state: DomainState | undefined }>();

  constructor(@Inject(Database) private readonly database: Database) {}

  /** The state as the database has it now. */
  async refresh(domainId: string): Promise<DomainState> {
    const hold = this.hold(domainId);
    try {
      const basis = hold.latest();
      return hold.offer(await this.database.read((session) => bringForward(session, domainId, basis)), basis);
    } finally {
      hold.release();
    }
  }

  hold(domainId: string): Hold {
    const entry = this.held.get(domainId) ?? { holders: 0, state: this.states.get(domainId) };
    entry.holders++;
    this.held.set(domainId, entry);
    return {
      latest: () => entry.state,
      offer: (state, basis) => {
        // A lower revision is late, and dropped, if another arrived meanwhile. If none did, a backup has been restored.
        if (!entry.state || entry.state === basis || state.revision > entry.state.revision) entry.state = state;
        this.states.set(domainId, entry.state);
        return entry.state;
      },
      release: () => {
        if (--entry.holders === 0) this.held.delete(domainId);
      },
    };
  }
}

export async function bringForward(
  session: Session,
  domainId: string,
  basis: DomainState | undefined,
): Promise<DomainState> {
  return (basis ?? DomainState.empty(domainId)).after(await loadDomain(session, domainId, basis));
}
