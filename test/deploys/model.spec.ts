// Two builds and a worker on one database take seeded steps, and independent checkers look at the result of each.
import { describe, expect, it } from 'vitest';
import { applySeedVariables, explainRepeat, SEEDED } from '../support/seeded';
import { sql } from '../support/sql';
import { FIRST_RELEASE, NUMBERS, TEXTS } from './model/releases';
import { runModel, takeStep } from './model/run';
import { World } from './model/world';

const EVENTS = [
  'rename',
  'convert',
  'make secret',
  'tighten',
  'later carry-over',
  'retire',
  'prune',
  'lock',
  'saved by old',
  'saved by new',
  'importSettings saved',
  'revert compared',
  'withheld',
  'shown by right',
];

const { seed: FIRST_SEED, numRuns: HISTORIES } = applySeedVariables({ seed: 0, numRuns: 5 });

it(
  'keeps the rule and hides the markers, whatever the steps',
  { ...SEEDED, timeout: HISTORIES * 180_000 },
  async () => {
    const counts = {};
    // Each history has the next seed, so the repeat begins with the history that failed.
    let seed = FIRST_SEED;
    explainRepeat(() => seed);
    for (; seed < FIRST_SEED + HISTORIES; seed++) await runModel(seed, counts);
    seed = FIRST_SEED;
    // A run in which nothing of a kind happens proves nothing about it. Only the fixed seeds are known to have every kind.
    if (FIRST_SEED === 0) expect(Object.keys(counts)).toEqual(expect.arrayContaining(EVENTS));
    else console.log(counts);
  },
);

describe('the checkers', () => {
  const acme = { domain: 'acme' };

  it('find a broken rule', async () => {
    const world = await World.create(1, NUMBERS);
    await world.new.host.settings.set('min-0', '50', acme);
    const breakRule = async () => (
      await sql(world.database, "UPDATE setting_base_values SET value = '500'"),
      world.new
    );
    await expect(takeStep(world, breakRule)).rejects.toThrow('Where min-0 is above max-0');
  });

  it('find a marker that is shown to the wrong caller', async () => {
    const world = await World.create(1, TEXTS);
    const { key } = FIRST_RELEASE;
    await world.new.host.settings.set('key-0', world.plant(acme, key), acme);
    // The model is told of a secret that no build has.
    world.lines.set(key.line, { ...key, secret: true });
    const sweep = async () => {
      for (let step = 0; step < 5; step++) await takeStep(world, async () => undefined);
    };
    await expect(sweep()).rejects.toThrow('Markers that worker shows');
  });
});
