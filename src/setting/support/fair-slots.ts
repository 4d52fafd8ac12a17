/** Whoever holds a slot, and can be made to give it up. */
export interface SlotHolder {
  expire(reason: Error): void;
}

/**
 * A number of slots that domains share. One domain may fill them all. When all are taken, a domain takes the newest slot of the domain that
 * has the most, provided that it has at least two slots fewer than that domain.
 */
export class FairSlots {
  /** Each domain's holders, in order of arrival. */
  private readonly byDomain = new Map<string, Set<SlotHolder>>();
  private taken = 0;

  /** @param full - The error for a domain that gets no slot, or loses one. */
  constructor(
    private readonly capacity: number,
    private readonly full: () => Error,
  ) {}

  get size(): number {
    return this.taken;
  }

  /** If no slot is free, frees one of the domain that has the most. Throws unless that domain has at least two slots more than this domain. */
  makeRoom(domainId: string): void {
    if (this.taken < this.capacity) return;
    let [largestId, largest] = [domainId, new Set<SlotHolder>()];
    for (const [id, holders] of this.byDomain) if (holders.size > largest.size) [largestId, largest] = [id, holders];
    if (largest.size <= (this.byDomain.get(domainId)?.size ?? 0) + 1) throw this.full();
    const newest = [...largest].at(-1) as SlotHolder;
    this.leave(largestId, newest);
    newest.expire(this.full());
  }

  take(domainId: string, holder: SlotHolder): void {
    this.makeRoom(domainId);
    this.byDomain.set(domainId, (this.byDomain.get(domainId) ?? new Set<SlotHolder>()).add(holder));
    this.taken++;
  }

  leave(domainId: string, holder: SlotHolder): void {
    const own = this.byDomain.get(domainId);
    if (!own?.delete(holder)) return;
    this.taken--;
    if (own.size === 0) this.byDomain.delete(domainId);
  }
}
