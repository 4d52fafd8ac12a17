import type { SettingLimits } from '../model/limits';
import { SettingError } from '../model/setting-error';
import { Deadline } from './deadline';

/** A request of up to this size is not counted, and never waits. */
export const ORDINARY_BYTES = 64 * 1024;

/**
 * Fractions of `limits.inFlightBytes`. A domain may hold `ofDomain`. However large a request is, it counts as at most `ofOneInDomain` in its domain's
 * total, and as at most `ofOneInAll` in the process's total. So a request of any size can run, and still leaves room for small ones.
 */
const PARTS = { ofDomain: 1 / 4, ofOneInDomain: 3 / 16, ofOneInAll: 5 / 8 };

export interface Holding {
  readonly domainId: string;
  bytes: number;
}

interface Waiting {
  holding: Holding;
  bytes: number;
  /** The request's data is in memory already, and is not counted yet. */
  inHand: boolean;
  admit(this: void): void;
}

interface Account {
  bytes: number;
  waiting: Waiting[];
}

/**
 * Bounds the memory of the bodies, answers and files that are under way, and shares it among domains. A request that does not fit
 * waits in its domain's queue. When room comes free, the domain that holds the least goes first. `Claim` is the way to use it.
 */
export class ByteBudget {
  /** The bytes that all requests hold. Unlike `used`, this counts each large request at its real size. */
  heldBytes = 0;
  /** The part of `heldBytes` that requests have built in the heap. Their claims keep this count. */
  builtBytes = 0;
  private readonly accounts = new Map<string, Account>();
  private used = 0;

  constructor(private readonly limits: Required<SettingLimits>) {}

  /** Waits until there is room, and then raises the holding to this size. */
  async raise(holding: Holding, bytes: number, inHand: boolean): Promise<void> {
    const account = this.accountOf(holding.domainId);
    const grows = holding.bytes > 0;
    if ((grows || account.waiting.length === 0) && this.fits(holding, bytes)) return this.set(holding, bytes);
    // Refuse if another request of the domain is waiting to grow, as each could wait for what the other holds.
    // Refuse too if the domain's waiting requests would have more uncounted data in memory than the domain's share of the budget.
    const uncounted = account.waiting.reduce((sum, other) => sum + (other.inHand ? other.bytes : 0), 0);
    if (grows && account.waiting[0]?.holding.bytes) throw this.full();
    if (inHand && uncounted > 0 && uncounted + bytes > this.limits.inFlightBytes * PARTS.ofDomain) throw this.full();

    const deadline = new Deadline(this.limits.lockTimeoutMs, () => this.full());
    let waiting: Waiting | undefined;
    try {
      await deadline.race(
        new Promise<void>((admit) =>
          account.waiting[grows ? 'unshift' : 'push']((waiting = { holding, bytes, inHand, admit })),
        ),
      );
    } catch (error) {
      account.waiting = account.waiting.filter((other) => other !== waiting);
      this.admitWaiting();
      throw error;
    } finally {
      deadline.clear();
    }
  }

  /** Gives a holding this size, whether or not it fits. */
  set(holding: Holding, bytes: number): void {
    const shrinks = bytes < holding.bytes;
    this.accountOf(holding.domainId).bytes += this.change(holding, bytes, PARTS.ofOneInDomain);
    this.used += this.change(holding, bytes, PARTS.ofOneInAll);
    this.heldBytes += bytes - holding.bytes;
    holding.bytes = bytes;
    if (shrinks) this.admitWaiting();
  }

  private fits(holding: Holding, bytes: number): boolean {
    const within = (used: number, change: number, part: number): boolean =>
      change === 0 || used + change <= this.limits.inFlightBytes * part;
    return (
      within(
        this.accountOf(holding.domainId).bytes,
        this.change(holding, bytes, PARTS.ofOneInDomain),
        PARTS.ofDomain,
      ) && within(this.used, this.change(holding, bytes, PARTS.ofOneInAll), 1)
    );
  }

  /** How much the count changes if the holding gets this size. One request counts as at most `part` of the budget. */
  private change(holding: Holding, bytes: number, part: number): number {
    const most = Math.floor(this.limits.inFlightBytes * part);
    return Math.min(bytes, most) - Math.min(holding.bytes, most);
  }

  private admitWaiting(): void {
    for (;;) {
      let next: Account | undefined;
      for (const [domainId, account] of this.accounts) {
        const [first] = account.waiting;
        if (!first && account.bytes === 0) this.accounts.delete(domainId);
        if (first && account.bytes < (next?.bytes ?? Infinity) && this.fits(first.holding, first.bytes)) next = account;
      }
      const first = next?.waiting.shift();
      if (!next || !first) return;
      this.set(first.holding, first.bytes);
      // Move the domain to the end of the map, so that other domains that hold as many bytes go first next time.
      this.accounts.delete(first.holding.domainId);
      this.accounts.set(first.holding.domainId, next);
      first.admit();
    }
  }

  private accountOf(domainId: string): Account {
    const account = this.accounts.get(domainId) ?? { bytes: 0, waiting: [] };
    this.accounts.set(domainId, account);
    return account;
  }

  private full(): SettingError {
    return new SettingError(
      'SERVICE_UNAVAILABLE',
      'Too many large requests and answers are under way (limits.inFlightBytes). Try again shortly.',
    );
  }
}
