import { sql } from '../support/sql';

export interface Change {
  name: string;
  partnerDomainId?: string;
  value?: string;
  reset?: true;
}

export interface Write {
  domain: string;
  /** Also its comment, and the value that it gives to the settings a and b. */
  tag: string;
  changes: Change[];
  outcome: { revision: number; at: number } | 'refused' | 'unknown';
}

export interface Read {
  instance: number;
  /** When it was sent, and when answered. */
  at: number;
  until: number;
  domain: string;
  revision: number;
  /** The newest revision that this instance had shown or acknowledged before the read began. */
  floor: number;
  values: string;
}

/** A time in which one instance, or else all, could not read the database. */
export interface Outage {
  from: number;
  to: number;
  instance?: number;
}

/** The default poll interval, and the margin that the manual states. */
export const BOUND_MS = 1500;

/** By "partner/name". */
type State = Map<string, string>;

const DEFAULTS: Record<string, string> = { low: '0', high: '9', min: '0', max: '9' };
export const READ_NAMES = ['a', 'b', 'low', 'high', 'min', 'max'];

const inForce = (state: State, name: string, partner = '') =>
  state.get(`${partner}/${name}`) ?? state.get(`/${name}`) ?? DEFAULTS[name];
export const shownBy = (state: State) => READ_NAMES.flatMap((name) => inForce(state, name) ?? []).join();

/** Replays each domain's history, and holds it against what the clients were told. Gives the faults by kind. */
export async function check(database: string, domains: string[], writes: Write[], reads: Read[]) {
  const faults: Record<string, string[]> = {};
  const fault = (kind: string, detail: string) => (faults[kind] ??= []).push(detail);
  const byTag = new Map(writes.map((write) => [write.tag, write]));
  const committed = new Map<string, number>();
  const shown = new Map<string, string>();

  for (const domain of domains) {
    const state: State = new Map();
    shown.set(`${domain}@0`, shownBy(state));
    const revisions = await sql(
      database,
      `SELECT revision, comment, (SELECT json_agg(h) FROM setting_base_history h WHERE (h.domain_id, h.revision) = (r.domain_id, r.revision)) AS entries
       FROM setting_base_revisions r WHERE domain_id = $1 ORDER BY revision`,
      [domain],
    );
    for (const [n, { revision, comment, entries }] of revisions.entries()) {
      const at = `${domain}@${revision}`;
      if (revision !== n + 1) fault('history does not replay', `${at} follows ${n}`);
      for (const { partner_id, name, before_value, after_value } of entries ?? []) {
        const key = `${partner_id}/${name}`;
        if ((state.get(key) ?? null) !== before_value) fault('history does not replay', `${at} ${key}`);
        if (after_value === null) state.delete(key);
        else state.set(key, after_value);
      }
      const write = byTag.get(comment);
      if (write?.domain !== domain || write.outcome === 'refused' || committed.has(comment))
        fault('stray write', `${at} ${comment}`);
      if (
        write?.changes.some(
          ({ name, partnerDomainId = '', value }) => state.get(`${partnerDomainId}/${name}`) !== value,
        )
      )
        fault('torn batch', at);
      for (const partner of ['', 'p']) {
        const above = (a: string, b: string) =>
          !(Number(inForce(state, a, partner)) <= Number(inForce(state, b, partner)));
        if (above('low', 'high') || above('min', 'max')) fault('invalid state', at);
      }
      committed.set(comment, revision);
      shown.set(at, shownBy(state));
    }
    const stored = await sql(
      database,
      "SELECT partner_id || '/' || name AS key, value FROM setting_base_values WHERE domain_id = $1",
      [domain],
    );
    if (stored.length !== state.size || stored.some(({ key, value }) => state.get(key) !== value))
      fault('history does not replay', `${domain} ends elsewhere`);
  }

  for (const { tag, outcome } of writes) {
    if (typeof outcome === 'object' && committed.get(tag) !== outcome.revision) fault('lost write', tag);
  }
  for (const { domain, revision, floor, values } of reads) {
    if (revision < floor) fault('reader went back', `${domain} from ${floor} to ${revision}`);
    // Tags name their domain, so this also catches another domain's values.
    if (shown.get(`${domain}@${revision}`) !== values)
      fault('read of no committed state', `${domain}@${revision} ${values}`);
  }
  return { faults, revisions: committed.size };
}

/**
 * Holds each read against the writes that were acknowledged more than the bound before it began. It passes over those of an
 * instance that could not read the database, until a poll and a load after that ended.
 */
export function checkStaleness(writes: Write[], reads: Read[], outages: Outage[]) {
  const acknowledged = writes
    .flatMap(({ domain, outcome }) => (typeof outcome === 'object' ? { domain, ...outcome } : []))
    .sort((a, b) => a.at - b.at);
  const due = new Map<string, number>();
  const stale: string[] = [];
  let [next, held] = [0, 0];
  for (const { instance, domain, at, until, revision } of reads.toSorted((a, b) => a.at - b.at)) {
    for (; next < acknowledged.length && acknowledged[next]!.at < at - BOUND_MS; next++) {
      const write = acknowledged[next]!;
      due.set(write.domain, Math.max(write.revision, due.get(write.domain) ?? 0));
    }
    const excused = (outage: Outage) =>
      (outage.instance ?? instance) === instance && until >= outage.from && at <= outage.to + BOUND_MS;
    if (outages.some(excused)) continue;
    held++;
    if (revision < (due.get(domain) ?? 0))
      stale.push(`${domain}@${revision} on instance ${instance}, and not ${due.get(domain)}`);
  }
  return { stale, held };
}
