import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { expect, it } from 'vitest';
import { createDatabase } from '../support/database';

// The benchmark's program fills a cache with each mix of values, and measures the heap after a collection.
it(
  'keeps the real heap of the cache within 1.25 times its bound, for each mix of values',
  { timeout: 300_000 },
  async () => {
    const { stdout } = await promisify(execFile)(process.execPath, [
      '--expose-gc',
      '--max-old-space-size=512',
      'bench/cache-mixes.mjs',
      await createDatabase(),
    ]);
    const { boundMiB, heapMiB } = JSON.parse(stdout);
    expect(Object.keys(heapMiB)).toHaveLength(8);
    expect(Object.entries<number>(heapMiB).filter(([, used]) => used > 1.25 * boundMiB)).toEqual([]);
  },
);
