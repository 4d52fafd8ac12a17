import { expect, it } from 'vitest';
import { readSeedVariables } from '../../support/seed-variables.mjs';
import { seeded } from '../../support/seeded';

it.each([{}, { SEED: '', RUNS: '' }])('leaves each test its own seed and count with %j', (env) => {
  expect(readSeedVariables(env)).toEqual({ seed: undefined, runs: 1 });
});

it('takes the seed 0 for a seed', () => {
  expect(readSeedVariables({ SEED: '0', RUNS: '20' })).toEqual({ seed: 0, runs: 20 });
});

it.each([
  ['SEED', 'random'],
  ['SEED', '-1'],
  ['SEED', '2147483648'],
  ['RUNS', '0'],
  ['RUNS', '1.5'],
  ['RUNS', '1e3'],
  ['RUNS', '1001'],
])('refuses %s=%s', (name, text) => {
  expect(() => readSeedVariables({ [name]: text })).toThrow(new RegExp(`^${name} must be a whole number .* "${text}"`));
});

it('refuses a seed to a test that the long run would miss', () => {
  expect(() => seeded({ seed: 1, numRuns: 1 })).toThrow('Give this test the options SEEDED');
});
