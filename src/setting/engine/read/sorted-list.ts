const LONGEST_RUN = 512;

/** An immutable list in the order of its items' keys. It is kept in short runs, so a change copies only the runs that it touches. */
export class SortedList<T> {
  constructor(
    private readonly keyOf: (item: T) => string,
    /** The runs are in order, and none is empty. A run that a change leaves alone stays the same object. */
    readonly runs: readonly (readonly T[])[] = [],
  ) {}

  /** A null item deletes its key. */
  with(changes: Iterable<readonly [key: string, item: T | null]>): SortedList<T> {
    const runs = [...this.runs];
    for (const [key, item] of changes) {
      const at = Math.max(0, Math.min(this.runFrom(runs, key), runs.length - 1));
      const old = runs[at] ?? [];
      const place = firstWhere(old, (other) => this.keyOf(other) >= key);
      const removed = Number(place < old.length && this.keyOf(old[place] as T) === key);
      const run = item === null ? old.toSpliced(place, removed) : old.toSpliced(place, removed, item);
      if (run.length === 0) runs.splice(at, 1);
      else if (run.length <= LONGEST_RUN) runs[at] = run;
      else runs.splice(at, 1, run.slice(0, LONGEST_RUN / 2), run.slice(LONGEST_RUN / 2));
    }
    // `slice` drops the array's spare capacity, which would waste memory in each of a domain's many short lists.
    return new SortedList(this.keyOf, runs.slice());
  }

  /** The items whose keys come after this one. */
  *after(key = ''): Generator<T> {
    for (let at = this.runFrom(this.runs, key); at < this.runs.length; at++) {
      const run = this.runs[at] as readonly T[];
      yield* run.slice(firstWhere(run, (item) => this.keyOf(item) > key));
    }
  }

  /** The index of the first run that does not end before the key. */
  private runFrom(runs: readonly (readonly T[])[], key: string): number {
    return firstWhere(runs, (run) => this.keyOf(run.at(-1) as T) >= key);
  }
}

/** A binary search. It returns the length of the list if no item passes. */
function firstWhere<T>(items: readonly T[], passes: (item: T) => boolean): number {
  let [low, high] = [0, items.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (passes(items[middle] as T)) high = middle;
    else low = middle + 1;
  }
  return low;
}
