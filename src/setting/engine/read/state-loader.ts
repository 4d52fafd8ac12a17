import { Inject, Injectable } from '@nestjs/common';
import { SettingConfig } from '../../config/options';
import { ByteBudget } from '../../support/byte-budget';
import { deadlineFor } from '../../support/deadline';
import { Pace } from '../../support/pace';
import { Semaphore } from '../../support/semaphore';
import { requireComplete } from '../store/completeness';
import { Database } from '../store/database';
import type { Surroundings } from '../store/domain-queries';
import { type DomainLoad, loadDomain, loadDomains, needsHistory, loadedStamps } from '../store/load-domain';
import { type GlobalLoad, loadGlobal } from '../store/load-global';
import { loadInPieces } from '../store/load-in-pieces';
import type { Lock } from '../store/lock-domain';
import type { Session } from '../store/session';
import { Batches } from './batches';
import { DomainState, NO_GLOBAL_VALUES } from './domain-state';
import { LoadRoom } from './load-room';
import { NameCache } from './name-cache';
import { RefillCheck } from './refill-check';

type Found = DomainState | DomainLoad;

interface Request {
  domainId: string;
  basis: DomainState | undefined;
  /** The newest global state that is known. It is not loaded again if it is still current. */
  global: DomainState;
}

/**
 * Asks the database for present states, and for the recorded names that go with them. It caches no state. A load takes one of three ways:
 *
 * - A domain with a `basis`, which is an earlier state of it, loads only the rows that have changed, if history still tells which.
 * - A first load shares its statement with the other first loads that are waiting, so that a cold start takes few queries.
 * - If either finds too many rows for one answer, it returns a `DomainLoad` in the place of a state. The rows are then read in pieces, once
 *   the heap has room. That costs a large domain further queries and a wait for its turn, and keeps it from stalling the small domains.
 */
@Injectable()
export class StateLoader {
  readonly refills = new RefillCheck();
  readonly room: LoadRoom;
  /** Set while the poll finds a restore under way. A write then loads its domain in spite of the cache, and the load fails on the incomplete tables. */
  restoring = false;
  private readonly firstLoads: Batches<Request, Found>;
  /** Large domains are read one at a time, and hold no connection while they wait. */
  private readonly largeLoads = new Semaphore(1);

  constructor(
    @Inject(SettingConfig) private readonly config: SettingConfig,
    @Inject(Database) private readonly database: Database,
    @Inject(NameCache) readonly names: NameCache,
    @Inject(ByteBudget) budget: ByteBudget,
  ) {
    this.room = new LoadRoom(() => budget.heldBytes);
    this.firstLoads = new Batches(
      (requests) => database.read((session) => this.loadTogether(session, requests)),
      config.limits.statementTimeoutMs,
    );
  }

  async domain(domainId: string, basis: DomainState | undefined, global: DomainState): Promise<DomainState> {
    const request = { domainId, basis, global };
    const found = await (basis
      ? this.database.read((session) => this.loadAlone(session, request))
      : this.firstLoads.ask(request));
    if (found instanceof DomainState) return found;

    const deadline = deadlineFor('Loading the settings', this.config.limits);
    return this.largeLoads
      .during(deadline, () => this.database.read((session) => this.loadLarge(session, request, found), deadline))
      .finally(() => deadline.clear());
  }

  /**
   * Returns undefined if a standby lags behind `since`.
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

  /** Like `domain`, on a connection that the caller holds. */
  async bringForward(
    session: Session,
    domainId: string,
    basis: DomainState | undefined,
    global = NO_GLOBAL_VALUES,
  ): Promise<DomainState> {
    const request = { domainId, basis, global };
    const found = await this.loadAlone(session, request);
    return found instanceof DomainState ? found : this.loadLarge(session, request, found);
  }

  private async loadAlone(session: Session, request: Request): Promise<Found> {
    const { domainId, basis, global } = request;
    const globals = [global, basis?.global ?? NO_GLOBAL_VALUES];
    const knownStamps = globals.map(({ stamp }) => stamp);
    const load = await loadDomain(session, domainId, basis, knownStamps);
    await this.names.catchUp(session, load.namesVersion);
    return this.toState(session, request, load, globalStateIn(load, globals));
  }

  private async loadTogether(session: Session, requests: Request[]): Promise<PromiseSettledResult<Found>[]> {
    const globals = [(requests.at(-1) as Request).global, NO_GLOBAL_VALUES];
    const domainIds = requests.map(({ domainId }) => domainId);
    const knownStamps = globals.map(({ stamp }) => stamp);
    const loads = await loadDomains(session, domainIds, knownStamps);
    const [first] = loads as [DomainLoad];
    await this.names.catchUp(session, first.namesVersion);
    const above = globalStateIn(first, globals);
    return new Pace().collect(loads.entries(), ([n, load]): PromiseSettledResult<Found> => {
      try {
        return { status: 'fulfilled', value: this.toState(session, requests[n] as Request, load, above) };
      } catch (reason) {
        return { status: 'rejected', reason };
      }
    });
  }

  private toState(session: Session, request: Request, load: DomainLoad, above: DomainState): Found {
    if (load.large) return load;
    const from = request.basis ?? DomainState.empty(request.domainId);
    return this.accepts(session, from, load) ? from.after(load).on(above) : from;
  }

  private loadLarge(session: Session, { domainId, basis, global }: Request, found: DomainLoad): Promise<DomainState> {
    const from = basis ?? DomainState.empty(domainId);
    const asked = { since: found.touched && basis, withHistory: needsHistory(found) };
    return loadInPieces(session, domainId, asked, async (load) => {
      await this.names.catchUp(session, load.namesVersion);
      if (!this.accepts(session, from, load)) return from;
      let state = (load.whole ? DomainState.empty(domainId) : from).with(load.head, [], []);
      // Changes may replace rows as well as add them, so only the state can tell its size.
      const kept = Math.max(0, state.bytes - load.bytes);
      await this.room.during(domainId, load.bytes, kept, async () => {
        const draft = Symbol();
        for await (const { touched = [], rows } of load.pieces) {
          state = state.with(load.head, touched, rows, draft);
          this.room.requireFits(domainId, state.bytes);
        }
      });
      return state.on(globalStateIn(load, [global, from.global]));
    });
  }

  /**
   * Returns false if the load is older than the known state, as on a standby that lags.
   * @throws IncompleteTablesError during a restore
   */
  private accepts(session: Session, from: DomainState, load: Pick<DomainLoad, 'head' | 'global' | 'facts'>): boolean {
    requireComplete(session.tables, load.facts, loadedStamps(load));
    this.refills.noteLoad(load.facts, loadedStamps(load));
    // On the primary, a lower revision is a restored backup.
    const lower = load.head.revision < from.revision || load.global.head.revision < from.global.revision;
    return !lower || session.role === 'primary';
  }
}

function globalStateIn({ global }: Surroundings, known: readonly DomainState[]): DomainState {
  return known.find((state) => state.isAt(global.head)) ?? NO_GLOBAL_VALUES.after(global);
}

/** Returns `state` under the global values that the lock found. Returns undefined if the given states are not at the lock's heads, so a load is needed. */
export function stateAt(lock: Lock, state: DomainState, global: DomainState): DomainState | undefined {
  const above = [global, state.global].find(({ stamp }) => stamp === lock.globalStamp);
  // Without the table of domains, a domain that has values looks like a domain that was never written.
  return above && lock.hasGlobalRow && state.isAt(lock) ? state.on(above) : undefined;
}
