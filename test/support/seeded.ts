import { onTestFailed, TestRunner } from 'vitest';
import { RUNS, SEED } from './seed-variables.mjs';

/** The options of a test that draws random cases. The tag gives it a time limit that grows with RUNS, and puts it in `npm run test:seeded`. */
export const SEEDED = { tags: ['seeded'] };

/**
 * Gives fast-check the seed and the count of the running test: its own, unless SEED or RUNS says otherwise. If the test fails, even by
 * its time limit, its error ends with the command that repeats it.
 */
export function seeded(own: { seed: number; numRuns: number }) {
  const test = TestRunner.getCurrentTest();
  if (!test?.tags?.includes('seeded'))
    throw new Error('Give this test the options SEEDED, as in it(name, SEEDED, () => {}).');
  const parameters = applySeedVariables(own);
  explainRepeat(() => parameters.seed);
  return parameters;
}

/** The same for cases that are drawn outside a test, as for `it.each`. Each such test then calls `explainRepeat`. */
export function applySeedVariables(own: { seed: number; numRuns: number }) {
  return { seed: SEED ?? own.seed, numRuns: own.numRuns * RUNS };
}

/** Adds the command that repeats the running test to its error, if it fails. */
export function explainRepeat(seed: () => number) {
  onTestFailed(({ task }) => {
    const pattern = task.name.replaceAll(/[^\w ,-]/g, '.');
    const command = `SEED=${seed()} RUNS=${RUNS} npx vitest run ${task.file.name} -t '${pattern}'`;
    const [error] = task.result?.errors ?? [];
    if (error) error.message += `\n\nTo repeat this failure: ${command}`;
  });
}
