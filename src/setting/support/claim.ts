import { SettingError } from '../model/setting-error';
import { type ByteBudget, type Holding, ORDINARY_BYTES } from './byte-budget';
import { HEAP_LIMIT, inMiB } from './heap';

/** The cache and what requests build may together take this much of the heap. The rest is left to the host and the garbage collector. */
const MOST_IN_HEAP = HEAP_LIMIT * 0.7;
/** A request that builds up to this many bytes is limited by the `ByteBudget` alone, and is not checked against the free heap. */
const SMALL_IN_HEAP = 8 * 1024 * 1024;

export interface Need {
  /** The bytes are sent piece by piece or stay outside the heap, so they are not checked against the free heap. */
  streamed?: boolean;
  /** The data is in memory already, so it takes memory even while the request waits for room. */
  inHand?: boolean;
  /** The bytes are the answer to a saved write, which must neither wait nor be refused for lack of room. */
  saved?: boolean;
}

/** Work that may need much memory reserves it here first. A call from the host's own code is given no `Room`, and is not counted. */
export interface Room {
  /** Adds to what the request holds, and may wait for room. It returns no promise while the request is of an ordinary size. */
  reserve(bytes: number, need?: Need): Promise<void> | undefined;
}

export interface ClaimContext {
  /** The claim calls this once, when the request first grows past the ordinary size. */
  onLarge?(): void;
  cacheBytes?(): number;
}

/** One request's part of the `ByteBudget`. It grows with the request, and goes back whole when the last caller of `keep` has released it. */
export class Claim implements Room {
  /** How many callers of `keep` have not released the claim yet. */
  keepers = 0;
  private readonly holding: Holding;
  private wanted = 0;
  private inHeap = 0;
  /** The part of `inHeap` that the budget knows of. */
  private built = 0;
  private cacheBytes: number | undefined;
  private isLarge = false;
  private raising: Promise<unknown> | undefined;

  constructor(
    private readonly budget: ByteBudget,
    domainId: string,
    private readonly context: ClaimContext = {},
  ) {
    this.holding = { domainId, bytes: 0 };
  }

  reserve(bytes: number, { streamed, inHand = false, saved }: Need = {}): Promise<void> | undefined {
    if (!streamed) this.inHeap += bytes;
    const wanted = (this.wanted += bytes);
    if (wanted <= ORDINARY_BYTES) return undefined;

    // The fields of one GraphQL operation ask at the same time, and are served in turn.
    const earlier = this.raising;
    const raised = this.during(async () => {
      await earlier;
      this.requireHeap(saved, 0);
      if (saved) this.budget.set(this.holding, wanted);
      else await this.budget.raise(this.holding, wanted, inHand);
      if (!this.isLarge) this.context.onLarge?.();
      this.isLarge = true;
      this.requireHeap(saved, this.budget.builtBytes - this.built);
      this.setBuilt(this.inHeap);
    });
    this.raising = raised.catch(() => undefined);
    return raised;
  }

  /** Keeps the claim until the returned function is called. */
  keep(): () => void {
    let kept = true;
    this.keepers++;
    return () => {
      if (kept && --this.keepers === 0 && this.holding.bytes > 0) {
        this.setBuilt(0);
        this.budget.set(this.holding, 0);
      }
      kept = false;
    };
  }

  async during<T>(work: () => T | Promise<T>): Promise<T> {
    const end = this.keep();
    try {
      return await work();
    } finally {
      end();
    }
  }

  /** @param ofOthers - What other requests have built. */
  private requireHeap(saved: boolean | undefined, ofOthers: number): void {
    if (this.inHeap <= SMALL_IN_HEAP) return;
    this.cacheBytes ??= this.context.cacheBytes?.() ?? 0;
    const free = Math.max(0, MOST_IN_HEAP - this.cacheBytes - ofOthers);
    if (this.inHeap <= free) return;
    const reason = `needs ${inMiB(this.inHeap)} of memory or more, and this server has ${inMiB(free)} free.`;
    const advice =
      'Ask for fewer settings or fields at a time, or start the server with a larger --max-old-space-size.';
    throw new SettingError(
      'SERVICE_UNAVAILABLE',
      saved ? `The change was saved, but its answer ${reason}` : `This request ${reason} ${advice}`,
    );
  }

  private setBuilt(bytes: number): void {
    this.budget.builtBytes += bytes - this.built;
    this.built = bytes;
  }
}

/** Reserves room for a JSON body, which is in memory as bytes, as text and as data. `limits.bodyBytes` bounds it, so the heap is not checked. */
export function reserveBody(room: Room, bytes: number, inHand = false): Promise<void> | undefined {
  return room.reserve(3 * bytes, { streamed: true, inHand });
}
