// What the instances hold on to: backends in PostgreSQL, memory and open files.
import { setTimeout as sleep } from 'node:timers/promises';
import { sql } from '../support/sql';

/** One look at an instance, after it has collected its garbage. */
export interface Usage {
  heapMiB: number;
  residentMiB: number;
  /** Sockets and timers, among others. */
  handles: number;
  /** Of all instances together. */
  backends: number;
}

/** The median of a run's last quarter may pass that of its second by so much. In the first, caches fill and code is compiled. */
const MOST_GROWTH: Usage = { heapMiB: 6, residentMiB: 64, handles: 30, backends: 12 };

const BACKENDS = `SELECT application_name AS name, count(*)::int FROM pg_stat_activity
  WHERE application_name ~ '^(soak-|setting-base-listener)' GROUP BY 1`;

export async function countBackends(database: string): Promise<number> {
  return (await sql(database, BACKENDS)).reduce((sum, { count }) => sum + count, 0);
}

/** The instances that have more backends than their pool of ten and one listener each. Those that are just ending get a moment to do so. */
export async function backendsOver(database: string): Promise<string[]> {
  for (let tries = 1; ; tries++) {
    const over = (await sql(database, BACKENDS)).filter(
      ({ name, count }) => count > (name.startsWith('soak-') ? 10 : 3),
    );
    if (over.length === 0 || tries === 10) return over.map(({ name, count }) => `${name} has ${count} backends.`);
    await sleep(100);
  }
}

/** Each measure's median in each quarter of the run, and the measures that did not stay level. */
export function trendOf(samples: Usage[]) {
  const measures = Object.keys(MOST_GROWTH) as (keyof Usage)[];
  const median = (measure: keyof Usage, quarter: number) => {
    const part = samples.slice((samples.length * quarter) / 4, (samples.length * (quarter + 1)) / 4);
    return part.map((sample) => sample[measure]).sort((a, b) => a - b)[part.length >> 1]!;
  };
  return {
    quarters: Object.fromEntries(measures.map((measure) => [measure, [0, 1, 2, 3].map((n) => median(measure, n))])),
    // A median that is missing fails too.
    grown: measures.filter((measure) => !(median(measure, 3) - median(measure, 1) <= MOST_GROWTH[measure])),
  };
}
