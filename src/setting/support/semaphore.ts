import type { Deadline } from './deadline';

/** Lets a fixed number of holders in, in order of arrival. */
export class Semaphore<Ticket = never> {
  private readonly waiting = new Map<(admitted: boolean) => void, Ticket | undefined>();
  private holders = 0;

  constructor(
    private readonly capacity: number,
    private readonly onIdle?: () => void,
  ) {}

  get full(): boolean {
    return this.holders >= this.capacity;
  }

  /** The ticket of the first waiter. */
  get next(): Ticket | undefined {
    return this.waiting.values().next().value;
  }

  /** Waits for a place. It returns false if the waiter was dismissed, and rejects if the deadline passes. In both cases the caller holds nothing. */
  async acquire(deadline: Deadline, ticket?: Ticket): Promise<boolean> {
    if (!this.full) {
      this.holders++;
      return true;
    }
    let answer!: (admitted: boolean) => void;
    const answered = new Promise<boolean>((resolve) => (answer = resolve));
    this.waiting.set(answer, ticket);
    try {
      return await deadline.race(answered);
    } catch (error) {
      if (!this.waiting.delete(answer) && (await answered)) this.release();
      throw error;
    }
  }

  /** Holds a place while the work runs. */
  async during<T>(deadline: Deadline, work: () => Promise<T>): Promise<T> {
    await this.acquire(deadline);
    try {
      return await work();
    } finally {
      this.release();
    }
  }

  release(): void {
    if (!this.answerNext(true) && --this.holders === 0) this.onIdle?.();
  }

  /** Ends the first waiter's wait, without letting it in. */
  dismissNext(): void {
    this.answerNext(false);
  }

  private answerNext(admitted: boolean): boolean {
    const [answer] = this.waiting.keys();
    answer?.(admitted);
    return answer !== undefined && this.waiting.delete(answer);
  }
}

/** A semaphore for each domain, kept only while it is in use. */
export class DomainSemaphores<Ticket = never> {
  private readonly byDomain = new Map<string, Semaphore<Ticket>>();

  /** Acquire the returned semaphore before you await anything else, as a semaphore is dropped from the map when its last holder leaves. */
  of(domainId: string, capacity: number): Semaphore<Ticket> {
    const semaphore = this.byDomain.get(domainId) ?? new Semaphore(capacity, () => this.byDomain.delete(domainId));
    this.byDomain.set(domainId, semaphore);
    return semaphore;
  }
}

/** Lets in a fixed number of holders, and only a smaller number from any one domain. */
export class SharedTurns {
  private readonly all: Semaphore;
  private readonly domains = new DomainSemaphores();

  constructor(
    inAll: number,
    private readonly forOneDomain: number,
  ) {
    this.all = new Semaphore(inAll);
  }

  during<T>(domainId: string, deadline: Deadline, work: () => Promise<T>): Promise<T> {
    return this.domains.of(domainId, this.forOneDomain).during(deadline, () => this.all.during(deadline, work));
  }
}
