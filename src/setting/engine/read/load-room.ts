import { HEAP_LIMIT, inMiB } from '../../support/heap';
import { unavailable } from '../store/database-errors';

/** How much of the heap one domain may take, and how much all domains that cannot be evicted may take together. The rest is the host's. */
const MOST_FOR = { oneDomain: HEAP_LIMIT * 0.5, allInUse: HEAP_LIMIT * 0.6 };

export interface Occupants {
  /** The memory of the states that are in use, and so cannot be evicted. */
  pinnedBytes(): number;
  makeRoom(domainId: string, bytes: number): void;
  forget(domainId: string): void;
}

/** Decides whether the heap can take a large load. If not, that domain alone is refused, and the process lives on. */
export class LoadRoom {
  private occupants: Occupants | undefined;
  private loading = 0;

  /** @param inFlight - Returns the bytes that requests hold, which may include states that the cache has evicted. */
  constructor(private readonly inFlight: () => number = () => 0) {}

  shareWith(occupants: Occupants): void {
    this.occupants = occupants;
  }

  /**
   * Keeps room for the load while it runs.
   * @param bytes - The memory that the load adds.
   * @param kept - The memory that the new state shares with the domain's present state.
   */
  async during<T>(domainId: string, bytes: number, kept: number, load: () => Promise<T>): Promise<T> {
    this.requireFits(domainId, bytes + kept);
    if (this.loading + this.inFlight() + (this.occupants?.pinnedBytes() ?? 0) + bytes > MOST_FOR.allInUse) {
      this.refuse(
        domainId,
        `This server has no memory free for the ${inMiB(bytes)} of this domain's settings just now. Try again shortly.`,
      );
    }
    this.occupants?.makeRoom(domainId, bytes + kept);
    this.loading += bytes;
    return load().finally(() => (this.loading -= bytes));
  }

  requireFits(domainId: string, bytes: number): void {
    if (bytes <= MOST_FOR.oneDomain) return;
    this.refuse(
      domainId,
      `This domain's settings need ${inMiB(bytes)} of memory or more, and this server can give one domain ${inMiB(MOST_FOR.oneDomain)}. ` +
        'Start it with a larger --max-old-space-size, and then remove what the domain no longer needs.',
    );
  }

  /** Also drops the domain's cached state, which cannot be kept fresh without the load, and whose memory the next attempt may need. */
  private refuse(domainId: string, message: string): never {
    this.occupants?.forget(domainId);
    throw unavailable(message);
  }
}
