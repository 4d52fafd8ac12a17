import type { SettingError } from '../../model/setting-error';

const MOST_AT_ONCE = 3;
const MOST_PER_BATCH = 100;

interface Waiting<Request, Result> {
  request: Request;
  since: number;
  resolve(this: void, result: Result): void;
  reject(this: void, error: unknown): void;
}

/** Serves many requests with few statements. A request is sent at once, unless `MOST_AT_ONCE` batches are running. Waiting requests go together. */
export class Batches<Request, Result> {
  private waiting: Waiting<Request, Result>[] = [];
  private running = 0;
  private perBatch = MOST_PER_BATCH;

  /**
   * @param serve - Serves at least the first request, and returns the outcomes of those that it served. The other requests go into a later batch.
   * @param timeoutMs - When a batch fails, the requests that have waited this long fail with the same error.
   */
  constructor(
    private readonly serve: (requests: Request[]) => Promise<PromiseSettledResult<Result>[]>,
    private readonly timeoutMs: number,
  ) {}

  ask(request: Request): Promise<Result> {
    return new Promise((resolve, reject) => {
      this.waiting.push({ request, since: performance.now(), resolve, reject });
      this.dispatch();
    });
  }

  private dispatch(): void {
    while (this.running < MOST_AT_ONCE && this.waiting.length > 0) {
      this.running++;
      void this.run(this.waiting.splice(0, this.perBatch)).finally(() => {
        this.running--;
        this.dispatch();
      });
    }
  }

  private async run(batch: Waiting<Request, Result>[]): Promise<void> {
    try {
      const outcomes = await this.serve(batch.map(({ request }) => request));
      const left = batch.splice(outcomes.length);
      this.waiting.unshift(...left);
      this.perBatch = left.length > 0 ? outcomes.length : Math.min(MOST_PER_BATCH, 2 * this.perBatch);
      for (const [n, outcome] of outcomes.entries()) {
        if (outcome.status === 'fulfilled') batch[n]?.resolve(outcome.value);
        else batch[n]?.reject(outcome.reason);
      }
    } catch (error) {
      // One request may be at fault, as with an id that the database's encoding cannot hold. So each request is tried again alone.
      if (batch.length > 1 && (error as SettingError).code !== 'SERVICE_UNAVAILABLE') {
        for (const each of batch) await this.run([each]);
        return;
      }
      const late = this.waiting.findLastIndex(({ since }) => performance.now() - since >= this.timeoutMs) + 1;
      for (const { reject } of [...batch, ...this.waiting.splice(0, late)]) reject(error);
    }
  }
}
