import { doubtfulStores, type TableFacts } from '../store/completeness';
import type { Database } from '../store/database';
import { rowCounts } from '../store/row-counts';
import type { DomainState } from './domain-state';

const DOMAINS_PER_QUERY = 100;
/** A load's state enters the cache a little after its statement, so a store stays in `emptyAt` for at least this long. */
const SETTLING_MS = 2000;

/**
 * Finds states that were loaded in the middle of a restore. A load cannot notice the restore if an earlier release wrote the domain and its history is
 * gone. So this notes the stores (see `RowStore`) that were empty at such a load. Once a noted store has rows, it counts the rows of the cached domains.
 */
export class RefillCheck {
  /** When a load last found each store empty. */
  private readonly emptyAt = new Map<number, number>();

  noteLoad(facts: TableFacts | null, stamps: readonly (string | null)[]): void {
    for (const store of doubtfulStores(facts, stamps)) this.emptyAt.set(store, performance.now());
  }

  /** Returns the states that lack some of what is stored under their own stamp. It makes no query unless a noted store has been filled. */
  async findPartial(database: Database, facts: TableFacts | null, cached: () => DomainState[]): Promise<DomainState[]> {
    const startedAt = performance.now();
    const filled = [...this.emptyAt.keys()].filter((store) => facts?.stores[store]?.anyValue);
    const partial: DomainState[] = [];
    for (const states = filled.length > 0 ? cached() : []; states.length > 0;) {
      const page = states.splice(0, DOMAINS_PER_QUERY);
      const ids = page.map(({ domainId }) => domainId);
      for (const [domainId, stamp, rows] of await database.read((session) => rowCounts(session, ids))) {
        const stored = page.filter((state) => state.domainId === domainId && state.stamp === stamp);
        partial.push(...stored.filter((state) => state.totals.rows < rows));
      }
    }
    for (const store of filled)
      if (startedAt - (this.emptyAt.get(store) ?? 0) > SETTLING_MS) this.emptyAt.delete(store);
    return partial;
  }
}
