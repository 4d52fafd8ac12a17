import { Inject, Injectable } from '@nestjs/common';
import { Database } from '../store/database';
import { loadDomain } from '../store/load-domain';
import { type GlobalLoad, loadGlobal } from '../store/load-global';
import type { Lock } from '../store/lock-domain';
import type { Session } from '../store/session';
import { DomainState, NO_GLOBAL_VALUES } from './domain-state';
import { NameCache } from './name-cache';
import { RefillCheck } from './refill-check';

/** Asks the database for present states, with the recorded names that go with them. It caches no state. */
@Injectable()
export class StateLoader {
  readonly refills = new RefillCheck();
  /** Set while the poll finds a restore under way. A write then loads its domain, which refuses, and does not trust the cache. */
  restoring = false;

  constructor(
    @Inject(Database) private readonly database: Database,
    @Inject(NameCache) readonly names: NameCache,
  ) {}

  domain(domainId: string, basis: DomainState | undefined, global: DomainState): Promise<DomainState> {
    return this.database.read((session) => this.bringForward(session, domainId, basis, global));
  }

  /**
   * Gives nothing if a standby lags behind `since`.
   * @param withWritten - Also lists the domains that were written since.
   */
  global(since: DomainState, withWritten: boolean): Promise<GlobalLoad | undefined> {
    return this.database.read(async (session) => {
      const load = await loadGlobal(session, withWritten ? since : undefined);
      this.refills.noteLoad(load.facts, [load.head.stamp]);
      await this.names.catchUp(session, load.namesVersion);
      return session.role !== 'primary' && load.head.revision < since.revision ? undefined : load;
    });
  }

  /** @param global - The newest global state that is known. It is not loaded again if it still holds. */
  async bringForward(
    session: Session,
    domainId: string,
    basis: DomainState | undefined,
    global = NO_GLOBAL_VALUES,
  ): Promise<DomainState> {
    const from = basis ?? DomainState.empty(domainId);
    const globals = [global, from.global];
    const load = await loadDomain(
      session,
      domainId,
      basis,
      globals.map(({ stamp }) => stamp),
    );
    this.refills.noteLoad(load.facts, [load.head.stamp, load.global.head.stamp]);
    await this.names.catchUp(session, load.namesVersion);
    // On the primary, a lower revision is a restored backup. Anywhere else it is lag.
    const lower = load.head.revision < from.revision || load.global.head.revision < from.global.revision;
    if (lower && session.role !== 'primary') return from;
    const above = globals.find((known) => known.isAt(load.global.head)) ?? NO_GLOBAL_VALUES.after(load.global);
    return from.after(load).on(above);
  }
}

/** The state that a lock has found, if it can be made of these with no load. */
export function stateAt(lock: Lock, state: DomainState, global: DomainState): DomainState | undefined {
  const above = [global, state.global].find(({ stamp }) => stamp === lock.globalStamp);
  // Without the table of domains, a domain that has values looks like one that was never written.
  return above && lock.hasGlobalRow && state.isAt(lock) ? state.on(above) : undefined;
}
