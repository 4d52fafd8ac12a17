/** The time that a poll and a load may take, beyond the poll interval. */
export const MARGIN_MS = 500;

/** A domain that a poll has found changed, and that is not loaded yet. */
interface Outdated {
  /** When the domain's state was last known to be current. */
  since: number;
  /** Readers have waited for its load in vain, and wait no more. */
  givenUp?: boolean;
}

/**
 * Knows how old the cache is, and whether a read must check it first.
 *
 * The cache may be up to `boundMs` old. While the process runs, the poll keeps it that fresh, or shows that the database does not answer.
 * A read waits for a check if the poll has done neither, as after a pause of the process. Reads also wait once for a changed domain's late load.
 * Times come from the wall clock, as the monotonic clock stops while the machine sleeps.
 */
export class Staleness {
  private readonly boundMs: number;
  private readonly outdated = new Map<string, Outdated>();
  private confirmedAt = Date.now();
  private troubleAt = -Infinity;

  constructor(pollIntervalMs: number) {
    this.boundMs = pollIntervalMs + MARGIN_MS;
  }

  /** Every cached value was current this long ago, or more recently. */
  get ageMs(): number {
    let oldest = this.confirmedAt;
    for (const { since } of this.outdated.values()) oldest = Math.min(oldest, since);
    return Math.max(0, Date.now() - oldest);
  }

  /** Whether the last poll is older than `boundMs`. */
  get pollIsOverdue(): boolean {
    return Date.now() - this.confirmedAt > this.boundMs;
  }

  /** Whether a read may use the cached state without a check. Every warm read calls this. */
  mayAnswer(domainId: string): boolean {
    const oldest = Date.now() - this.boundMs;
    if (this.confirmedAt < oldest) return this.troubleAt >= oldest;
    const domain = this.outdated.size > 0 ? this.outdated.get(domainId) : undefined;
    return !domain || domain.since >= oldest || domain.givenUp === true || this.troubleAt >= oldest;
  }

  /** Notes a slow or failed poll, unless nothing has been noted for `boundMs`. The process may then have been paused, which makes a poll look slow too. */
  noteSlowPoll(): void {
    if (Date.now() - Math.max(this.confirmedAt, this.troubleAt) <= this.boundMs) this.noteTrouble();
  }

  /** The database does not answer just now, so readers need not wait for it. */
  noteTrouble(): void {
    this.troubleAt = Date.now();
  }

  giveUpOn(domainId: string): void {
    const domain = this.outdated.get(domainId);
    if (domain) domain.givenUp = true;
  }

  /** Notes that every cached domain apart from `changed` was current at `startedAt`. */
  notePoll(startedAt: number, changed: ReadonlySet<string>): void {
    for (const id of this.outdated.keys()) if (!changed.has(id)) this.outdated.delete(id);
    for (const id of changed) this.outdated.set(id, { since: this.confirmedAt, ...this.outdated.get(id) });
    this.confirmedAt = startedAt;
    this.troubleAt = -Infinity;
  }

  /** Call this before a load, and call the function that it returns when the load has succeeded. */
  noteLoad(domainId: string): () => void {
    const [startedAt, before] = [Date.now(), this.outdated.get(domainId)];
    return () => {
      const domain = this.outdated.get(domainId);
      // Each poll makes a new entry. If a poll has come meanwhile, it may have seen a commit that this load has not.
      if (domain === before) this.outdated.delete(domainId);
      else if (domain) this.outdated.set(domainId, { since: Math.max(domain.since, startedAt) });
    };
  }
}
