import { expect, it } from 'vitest';
import { soak } from './run';

const seed = Number(process.env.SOAK_SEED ?? 1);
const SIZES = {
  short: { operations: 8000, faults: 15, minutes: 4 },
  medium: { operations: 100_000, faults: 60, minutes: 25 },
  long: { operations: 1_000_000, faults: 510, minutes: 120, withProgress: true },
};
const size = SIZES[(process.env.SOAK ?? 'medium') as keyof typeof SIZES];
if (!size) throw new Error(`SOAK is one of ${Object.keys(SIZES).join(', ')}.`);

it(
  `keeps every guarantee over ${size.operations} operations and ${size.faults} faults`,
  { timeout: (size.minutes + 10) * 60_000 },
  async () => {
    const { counts, met, found, surprises, quarters, grown } = await soak({ seed, ...size });
    console.log(`Seed ${seed}: ${JSON.stringify({ ...counts, ...met })}\nBy quarter: ${JSON.stringify(quarters)}`);
    expect({ found, surprises, grown }).toEqual({ found: {}, surprises: [], grown: [] });
    expect(Math.min(counts.graphql, counts.rest)).toBeGreaterThan(size.operations / 3);
    expect(Object.entries(met).filter(([, count]) => count === 0)).toEqual([]);
    expect(counts.sharedCommits).toBeGreaterThan(0);
    expect(counts.heldToBound).toBeGreaterThan(counts.reads / 4);
    expect(counts.globalRevisions).toBeGreaterThan(size.operations / 200);
    expect(counts.answered).toBeGreaterThanOrEqual(size.operations);
    expect(Object.values(counts.faults).reduce((sum, count) => sum + count)).toBe(size.faults);
  },
);

it('has a checker that fails when the domain lock is taken out', { timeout: 5 * 60_000 }, async () => {
  const { found } = await soak({ seed, operations: 2500, faults: 0, withoutLock: true });
  console.log(
    `Without the lock: ${Object.entries(found)
      .map(([kind, { length }]) => `${length} × ${kind}`)
      .join(', ')}`,
  );
  expect(Object.keys(found)).toEqual(expect.arrayContaining(['history does not replay', 'read of no committed state']));
});

it(
  "has a checker that fails when a global write misses the domains' latest writes, and on a leak",
  { timeout: 5 * 60_000 },
  async () => {
    const { found, grown } = await soak({ seed, operations: 10_000, faults: 0, withoutGate: true, withLeak: true });
    console.log(`Without the gate: ${found['invalid state']?.length} × invalid state`);
    expect(Object.keys(found)).toEqual(['invalid state']);
    expect(grown).toContain('heapMiB');
  },
);

it(
  'has a checker that fails on a stale read after a pause, and on backends left behind',
  { timeout: 5 * 60_000 },
  async () => {
    const { found, surprises } = await soak({ seed, operations: 600, faults: 5, withoutGuards: true });
    expect(Object.keys(found)).toEqual(['read past the bound']);
    expect(surprises[0]).toMatch(/locked table: soak-\d has \d+ backends/);
  },
);
