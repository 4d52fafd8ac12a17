import { setTimeout as sleep } from 'node:timers/promises';
import { GLOBAL_ID, type Level } from '../../../model/level';
import { SettingError } from '../../../model/setting-error';
import { DomainState } from '../../read/domain-state';
import { checkComplete } from '../../store/completeness';
import { lockTimeout } from '../../store/database-errors';
import { ALL_DOMAINS, pageOf, withRowsNamed } from '../../store/domain-sets';
import { claimUpgrade, gateHolders, tryToCloseGate } from '../../store/global-gate';
import {
  changedLevels,
  loadWantedPieces,
  loadWantedRows,
  type RecentDomains,
  recentDomains,
  type Wanted,
} from '../../store/reached-domains';
import type { Session } from '../../store/session';
import type { Head, SettingRow } from '../../store/setting-row';
import type { DomainAccess } from '../transaction.types';
import type { Write } from '../write';

/** Domains' writes queue behind a global write for as long as it waits. */
const FIRST_WAIT_MS = 30;
const WATCH_MS = 10;

/** Another global write has committed while this one was validated, or this one must let go of what it has read. */
export class StartOverError extends SettingError {
  constructor() {
    super('CONFLICT', 'Another transaction came in the way of this global write. Try again.');
  }
}

/** The domains in PostgreSQL, through a global write's own transaction. */
export class StoredDomains implements DomainAccess {
  private recent: RecentDomains | undefined;

  constructor(
    private readonly session: Session,
    private readonly write: Write,
  ) {}

  async *ids(names: readonly string[] | undefined): AsyncGenerator<readonly string[]> {
    // A domain whose values are still to be restored would be passed over.
    await this.write.deadline.race(checkComplete(this.session));
    const domains = names ? withRowsNamed(names) : ALL_DOMAINS;
    for (let last: string | undefined = GLOBAL_ID; last !== undefined;) {
      const page: string[] = await this.write.deadline.race(pageOf(this.session, domains, last));
      yield page;
      last = page.at(-1);
    }
  }

  async load(domainIds: readonly string[], wanted: Wanted): Promise<DomainState[]> {
    const { deadline } = this.write;
    const states: DomainState[] = [];
    for (const { domainId, head, rows } of await deadline.race(loadWantedRows(this.session, domainIds, wanted))) {
      let state = DomainState.empty(domainId).with(head, [], rows ?? []);
      const draft = Symbol();
      const take = (at: Head, piece: SettingRow[]): unknown => (state = state.with(at, [], piece, draft));
      if (!rows) await deadline.race(loadWantedPieces(this.session, domainId, wanted, take));
      states.push(state);
    }
    return states;
  }

  changedSince(domainId: string, since: Head, wanted: Wanted): Promise<{ head: Head; levels: Level[] } | undefined> {
    return this.write.deadline.race(changedLevels(this.session, domainId, since, wanted));
  }

  async written({ revision }: DomainState): Promise<string[]> {
    const earlier = this.recent;
    this.recent = await this.write.deadline.race(recentDomains(this.session, revision, earlier?.horizon));
    return [...this.recent.stamps].filter(([id, stamp]) => earlier?.stamps.get(id) !== stamp).map(([id]) => id);
  }

  async closeGate(global: DomainState): Promise<number> {
    const { deadline, limits } = this.write;
    const endsAt = performance.now() + limits.lockTimeoutMs;
    for (let waitMs = FIRST_WAIT_MS; performance.now() < endsAt; waitMs *= 2) {
      const left = Math.max(1, endsAt - performance.now());
      const { closed, stamp, now } = await deadline.race(tryToCloseGate(this.session, Math.min(waitMs, left)));
      if (stamp !== global.stamp) throw new StartOverError();
      if (closed) return now;
      await this.watchHolders(endsAt);
    }
    throw lockTimeout(limits);
  }

  /** Until the transactions that hold the gate now have ended. Nobody queues behind this wait. */
  private async watchHolders(endsAt: number): Promise<void> {
    const { session } = this;
    const { deadline } = this.write;
    const first = await deadline.race(gateHolders(session));
    if (first.own && !(await deadline.race(claimUpgrade(session)))) throw mutualWait();
    for (let open = first.others; open.length > 0 && performance.now() < endsAt;) {
      await sleep(WATCH_MS);
      const { others, blocked } = await deadline.race(gateHolders(session));
      // In a transaction of the module's own, that is someone who locks a whole table which this write has read.
      if (blocked) throw this.write.hostRunner ? mutualWait() : new StartOverError();
      open = open.filter((id) => others.includes(id));
    }
  }
}

/** PostgreSQL does not see the watching as a wait, and so would never end this one. */
function mutualWait(): SettingError {
  return new SettingError(
    'CONFLICT',
    'This transaction and another that writes settings would wait for each other. Roll it back, and try again.',
  );
}
