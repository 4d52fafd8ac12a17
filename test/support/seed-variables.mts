// vitest.config.mts imports this file too, so a bad value stops the run before any test starts.

/** fast-check takes a seed of 32 bits. */
const LARGEST_SEED = 2 ** 31 - 1;
/** Time limits grow with RUNS, and a timer cannot be set for more than 24 days. */
const LARGEST_RUNS = 1000;

/**
 * Reads the two variables that steer every model, fuzz and property test. `SEED` takes the place of each test's own fixed seed. `RUNS`
 * multiplies each test's own count, as those range from 5 long histories to 4,000 short texts.
 */
export function readSeedVariables(env: NodeJS.ProcessEnv) {
  return {
    seed: readWholeNumber(env, 'SEED', 0, LARGEST_SEED),
    runs: readWholeNumber(env, 'RUNS', 1, LARGEST_RUNS) ?? 1,
  };
}

function readWholeNumber(env: NodeJS.ProcessEnv, name: string, least: number, most: number) {
  const text = env[name];
  if (text === undefined || text === '') return undefined;
  if (/^\d+$/.test(text) && Number(text) >= least && Number(text) <= most) return Number(text);
  throw new Error(`${name} must be a whole number from ${least} to ${most}, and it is "${text}".`);
}

export const { seed: SEED, runs: RUNS } = readSeedVariables(process.env);
