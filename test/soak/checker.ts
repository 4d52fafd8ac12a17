import { isLockedAbove, isValid, levelText, replay, shownBy } from './replay';

export interface Change {
  name: string;
  level: { kind: string; id?: string };
  value?: string;
  locked?: boolean;
  reset?: true;
}

export interface Write {
  domain: string;
  /** Also its comment, and the value that it gives to the settings a and b, or at the global level to g. */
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
  globalTag: string | undefined;
  globalRevision?: number;
}

/** A time in which one instance, or else all, could not read the database. */
export interface Outage {
  from: number;
  to: number;
  instance?: number;
}

/** The default poll interval, and the margin that the manual states. */
export const BOUND_MS = 1500;

/** In the place of a domain's id. */
export const GLOBAL = '';

/** Notes the global revision that each revision was saved under, and its transaction. The product keeps neither. */
export const NOTE_ORDER = `
  CREATE TABLE soak_order (stamp uuid PRIMARY KEY, global integer, commit xid8);
  CREATE FUNCTION soak_order() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN
    INSERT INTO soak_order SELECT NEW.stamp, revision, pg_current_xact_id() FROM setting_base_domains WHERE id = ''; RETURN NEW; END $$;
  CREATE TRIGGER soak_order BEFORE INSERT ON setting_base_revisions FOR EACH ROW EXECUTE FUNCTION soak_order()`;

/** The revisions that the validator function judged, and that were saved together with another. */
export const SHARED_COMMITS = `
  SELECT count(DISTINCT stamp)::int FROM setting_base_history JOIN setting_base_revisions USING (domain_id, revision) JOIN soak_order USING (stamp)
  WHERE name IN ('min', 'max') AND commit IN (SELECT commit FROM soak_order GROUP BY 1 HAVING count(*) > 1)`;

/**
 * Replays the history of the global level and of each domain, and holds it against what the clients were told. Gives the faults by
 * kind, and each read its `globalRevision`.
 */
export async function check(database: string, domains: string[], writes: Write[], reads: Read[]) {
  const faults: Record<string, string[]> = {};
  const fault = (kind: string, detail: string) => void (faults[kind] ??= []).push(detail);
  const historyOf = (domain: string) => replay(database, domain, (detail) => fault('history does not replay', detail));
  const byTag = new Map(writes.map((write) => [write.tag, write]));
  const committed = new Map<string, number>();
  const shown = new Map<string, string>();
  const globals = await historyOf(GLOBAL);

  for (const domain of [GLOBAL, ...domains]) {
    const steps = domain === GLOBAL ? globals : await historyOf(domain);
    for (const [n, { revision, comment, global, state }] of steps.entries()) {
      const at = `${domain}@${revision}`;
      // It stood beside each global revision from its own save until the next.
      const beside = domain === GLOBAL ? [globals[0]!] : globals.slice(global, (steps[n + 1]?.global ?? Infinity) + 1);
      for (const above of beside) {
        const both = new Map([...above.state, ...state]);
        if (!isValid(both)) fault('invalid state', `${at} under ${above.revision}`);
        shown.set(`${at}/${above.revision}`, shownBy(both));
      }
      if (comment === undefined) continue;

      const write = byTag.get(comment);
      if (write?.domain !== domain || write.outcome === 'refused' || committed.has(comment))
        fault('stray write', `${at} ${comment}`);
      committed.set(comment, revision);
      for (const { name, level, value, locked = false } of write?.changes ?? []) {
        const row = state.get(`${levelText(level)}/${name}`);
        if (row?.value !== value || (row && row.locked !== locked)) fault('torn batch', at);
        if (row && isLockedAbove(new Map([...globals[global]!.state, ...state]), levelText(level), name))
          fault('write past a lock', at);
      }
    }
  }

  for (const { tag, outcome } of writes) {
    if (typeof outcome === 'object' && committed.get(tag) !== outcome.revision) fault('lost write', tag);
  }
  // They are in the order of their answers.
  const latest = new Map<string, Read>();
  for (const read of reads) {
    const { instance, domain, revision, floor, values, globalTag } = read;
    const global = (read.globalRevision = globalTag === undefined ? 0 : (committed.get(globalTag) ?? -1));
    if (revision < floor) fault('reader went back', `${domain} from ${floor} to ${revision}`);
    const earlier = latest.get(`${instance} ${domain}`);
    if (!earlier || global > earlier.globalRevision!) latest.set(`${instance} ${domain}`, read);
    else if (global < earlier.globalRevision! && earlier.until < read.at)
      fault('reader went back', `${domain} to the global revision ${global}`);
    // Tags name their domain, so this also catches another domain's values.
    if (shown.get(`${domain}@${revision}/${global}`) !== values)
      fault('read of no committed state', `${domain}@${revision}/${global} ${values}`);
  }
  return { faults, revisions: committed.size, globalRevisions: globals.length - 1 };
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
  for (const { instance, domain, at, until, revision, globalRevision = 0 } of reads.toSorted((a, b) => a.at - b.at)) {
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
    if (globalRevision < (due.get(GLOBAL) ?? 0))
      stale.push(`The global revision ${globalRevision} on instance ${instance}, and not ${due.get(GLOBAL)}`);
  }
  return { stale, held };
}
