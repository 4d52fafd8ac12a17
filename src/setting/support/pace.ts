import { setImmediate } from 'node:timers/promises';

/** Another tenant's request needs a few turns of the event loop, and may have to wait this long in each. */
const LONGEST_BUSY_MS = 5;
const STEPS_PER_LOOK = 16;
/** Up to this many items are sorted without a pause. */
const SORTED_RUN = 4096;

/**
 * Lets one long piece of work yield to the event loop now and then, so that other tenants' requests are served meanwhile. Work that
 * ends within a few milliseconds never yields.
 */
export class Pace {
  private busySince = performance.now();
  private steps = 0;

  constructor(private readonly longestBusyMs = LONGEST_BUSY_MS) {}

  /** Call it when the work has been waiting, so that the wait does not count as time spent blocking the event loop. */
  restart(): void {
    this.busySince = performance.now();
  }

  /** Returns a promise to await when it is time to yield, and undefined otherwise. */
  giveWay(): Promise<void> | undefined {
    if (performance.now() - this.busySince < this.longestBusyMs) return undefined;
    return setImmediate().then(() => this.restart());
  }

  /** Like `giveWay`, after one of many small steps. It reads the clock only now and then, as reading the clock costs more than such a step. */
  step(): Promise<void> | undefined {
    return ++this.steps % STEPS_PER_LOOK === 0 ? this.giveWay() : undefined;
  }

  async each<T>(items: Iterable<T>, visit: (item: T) => unknown): Promise<void> {
    for (const item of items) {
      visit(item);
      const pause = this.step();
      if (pause) await pause;
    }
  }

  /** Leaves out the items for which `convert` gives `undefined`. */
  async collect<T, R>(items: Iterable<T>, convert: (item: T) => R | undefined): Promise<R[]> {
    const results: R[] = [];
    await this.each(items, (item) => {
      const result = convert(item);
      if (result !== undefined) results.push(result);
    });
    return results;
  }

  filter<T>(items: Iterable<T>, keep: (item: T) => unknown): Promise<T[]> {
    return this.collect(items, (item) => (keep(item) ? item : undefined));
  }

  /** A stable sort, which leaves `items` as it is. */
  async sort<T>(items: readonly T[], compare: (a: T, b: T) => number): Promise<T[]> {
    if (items.length <= SORTED_RUN) return items.toSorted(compare);
    const half = items.length >> 1;
    const [first, second] = [
      await this.sort(items.slice(0, half), compare),
      await this.sort(items.slice(half), compare),
    ];
    await this.giveWay();
    // V8's sort finds the two sorted runs, and only merges them.
    return first.concat(second).sort(compare);
  }
}

export function* slicesOf<T>(items: readonly T[], length: number): Generator<T[]> {
  for (let at = 0; at < items.length; at += length) yield items.slice(at, at + length);
}
