import { setTimeout as sleep } from 'node:timers/promises';
import { GLOBAL_ID, type Level } from '../../../model/level';
import { SettingError } from '../../../model/setting-error';
import { DomainState } from '../../read/domain-state';
import { checkComplete } from '../../store/completeness';
import { lockTimeout } from '../../store/database-errors';
import { ALL_DOMAINS, nextDomainIds, withRowsNamed } from '../../store/domain-sets';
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

/** The first wait for the gate is short, as domains' writes queue behind a global write for as long as it waits. */
const FIRST_WAIT_MS = 30;
const WATCH_MS = 10;

/** Reads the domains in PostgreSQL, through a global write's own transaction. */
export class StoredDomains implements DomainAccess {
  private recent: RecentDomains | undefined;

  constructor(
    private readonly session: Session,
    private readonly write: Write,
  ) {}

  async *ids(names: readonly string[] | undefined): AsyncGenerator<readonly string[]> {
    // Without this check, the write would pass over a domain whose values are still to be restored.
    await this.write.deadline.race(checkComplete(this.session));
    const domains = names ? withRowsNamed(names) : ALL_DOMAINS;
    for (let last: string | undefined = GLOBAL_ID; last !== undefined;) {
      const page: string[] = await this.write.deadline.race(nextDomainIds(this.session, domains, last));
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

  async closeGate(global: DomainState): Promise<number | 'start-over'> {
    const { deadline, limits } = this.write;
    const endsAt = performance.now() + limits.lockTimeoutMs;
    for (let waitMs = FIRST_WAIT_MS; performance.now() < endsAt; waitMs *= 2) {
      const left = Math.max(1, endsAt - performance.now());
      const { closed, stamp, now } = await deadline.race(tryToCloseGate(this.session, Math.min(waitMs, left)));
      if (stamp !== global.stamp) return 'start-over';
      if (closed) return now;
      if (!(await this.watchHolders(endsAt))) return 'start-over';
    }
    throw lockTimeout(limits);
  }

  /**
   * Waits until the transactions that hold the gate now have ended. Nobody queues behind this wait.
   * Returns false if one of them waits for this write, which must then start over to release its locks on the tables that it has read.
   */
  private async watchHolders(endsAt: number): Promise<boolean> {
    const { session } = this;
    const { deadline } = this.write;
    const first = await deadline.race(gateHolders(session));
    if (first.own && !(await deadline.race(claimUpgrade(session)))) throw mutualWait();
    for (let open = first.others; open.length > 0 && performance.now() < endsAt;) {
      await sleep(WATCH_MS);
      const { others, blocked } = await deadline.race(gateHolders(session));
      if (blocked && this.write.hostRunner) throw mutualWait();
      // In a transaction of the module's own, the waiting holder wants to lock a whole table that this write has read.
      if (blocked) return false;
      open = open.filter((id) => others.includes(id));
    }
    return true;
  }
}

/** PostgreSQL does not see the polling in `watchHolders` as a wait, so it would never detect this deadlock. */
function mutualWait(): SettingError {
  return new SettingError(
    'CONFLICT',
    'This transaction and another that writes settings would wait for each other. Roll it back, and try again.',
  );
}
