import type { Deadline } from '../../core/deadline';
import { unavailable } from '../../store/database-errors';

/**
 * The slots for writes that wait, shared among domains. One domain may fill them all. When they are full, a domain with fewer
 * takes the newest slot of the domain with the most.
 */
export class QueueSlots {
  /** Each waiting write's deadline, through which it can be refused. In order of arrival. */
  private readonly byDomain = new Map<string, Set<Deadline>>();
  private taken = 0;

  constructor(private readonly capacity: number) {}

  get size(): number {
    return this.taken;
  }

  /** @throws SettingError if the domain has its share already */
  take(domainId: string, deadline: Deadline): void {
    const own = this.byDomain.get(domainId) ?? new Set();
    if (this.taken >= this.capacity) {
      const full = unavailable(`${this.capacity} writes are already waiting (limits.queuedWrites). Try again shortly.`);
      const [largestId, largest] = [...this.byDomain].reduce((a, b) => (b[1].size > a[1].size ? b : a));
      if (largest.size <= own.size + 1) throw full;
      const newest = [...largest].at(-1) as Deadline;
      this.leave(largestId, newest);
      newest.expire(full);
    }
    this.byDomain.set(domainId, own.add(deadline));
    this.taken++;
  }

  /** Does nothing for a write that has no slot. */
  leave(domainId: string, deadline: Deadline): void {
    const own = this.byDomain.get(domainId);
    if (!own?.delete(deadline)) return;
    this.taken--;
    if (own.size === 0) this.byDomain.delete(domainId);
  }
}
