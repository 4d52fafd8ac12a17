import fc from 'fast-check';

/** Gives a whole number from 0 to `sides - 1`. */
export type Roll = (sides: number) => number;

export function dice(seed: number): Roll {
  const rolls = fc.sample(fc.noBias(fc.nat()), { seed, numRuns: 100_003 });
  let at = 0;
  return (sides: number) => rolls[at++ % rolls.length]! % sides;
}
