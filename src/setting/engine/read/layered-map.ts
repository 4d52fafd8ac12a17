/**
 * A token for a series of changes whose intermediate versions nobody keeps. Calls of `with` that pass the same token copy a map at most once,
 * and change that copy in place from there on.
 */
export type Draft = symbol;

/**
 * An immutable map that is cheap to change: a large base that versions share, under a small layer of recent changes.
 * A look-up is one or two `Map.get` calls, and a change costs about the square root of the size.
 */
export class LayeredMap<V extends object> {
  private constructor(
    private readonly base: ReadonlyMap<string, V>,
    /** Null marks a deleted key. */
    private readonly recent: ReadonlyMap<string, V | null> | undefined,
    readonly size: number,
    /** The draft for which `base` was copied. */
    private readonly draft?: Draft,
  ) {}

  static of<V extends object>(entries: ReadonlyMap<string, V> = new Map()): LayeredMap<V> {
    return new LayeredMap(entries, undefined, entries.size);
  }

  get(key: string): V | undefined {
    const recent = this.recent?.get(key);
    return recent === undefined ? this.base.get(key) : (recent ?? undefined);
  }

  /** A null value deletes its key. */
  with(changes: ReadonlyMap<string, V | null>, draft?: Draft): LayeredMap<V> {
    const inPlace = draft !== undefined && this.draft === draft;
    if (inPlace || (this.recent?.size ?? 0) + changes.size > Math.sqrt(this.base.size)) {
      const base = inPlace ? (this.base as Map<string, V>) : this.toMap();
      applyTo(base, changes);
      return new LayeredMap(base, undefined, base.size, draft);
    }
    let { size } = this;
    const recent = new Map(this.recent);
    for (const [key, value] of changes) {
      size += Number(value !== null) - Number(this.get(key) !== undefined);
      recent.set(key, value);
    }
    return new LayeredMap(this.base, recent, size);
  }

  *entries(): Generator<[string, V]> {
    for (const entry of this.base) if (!this.recent?.has(entry[0])) yield entry;
    for (const [key, value] of this.recent ?? []) if (value) yield [key, value];
  }

  /** This is cheap between versions that share their base. It may yield a key twice. */
  *keysDifferingFrom(other: LayeredMap<V>): Generator<string> {
    if (other === this) return;
    for (const layer of [this.recent, other.recent, other.base === this.base ? undefined : this.base]) {
      for (const key of layer?.keys() ?? []) if (this.get(key) !== other.get(key)) yield key;
    }
    if (other.base === this.base) return;
    for (const key of other.base.keys()) if (!this.base.has(key) && this.get(key) !== other.get(key)) yield key;
  }

  private toMap(): Map<string, V> {
    const merged = new Map<string, V>();
    // This is quicker than the constructor, which makes a pair for each entry.
    this.base.forEach((value, key) => merged.set(key, value));
    applyTo(merged, this.recent ?? []);
    return merged;
  }
}

function applyTo<V>(map: Map<string, V>, changes: Iterable<[string, V | null]>): void {
  for (const [key, value] of changes) {
    if (value) map.set(key, value);
    else map.delete(key);
  }
}
