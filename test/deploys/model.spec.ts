// Two builds and a worker on one database take seeded steps, and independent checkers look at the result of each.
import { describe, expect, it } from 'vitest';
import { sql } from '../support/sql';
import { FIRST_RELEASE, NUMBERS, TEXTS } from './model/releases';
import { runModel, takeStep } from './model/run';
import { World } from './model/world';

const FIRST_SEED = Number(process.env.MODEL_SEED ?? 0);
const RUNS = Number(process.env.MODEL_RUNS ?? 5);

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

it('keeps the rule and hides the markers, whatever the steps', { timeout: RUNS * 180_000 }, async () => {
  const counts = {};
  for (let seed = FIRST_SEED; seed < FIRST_SEED + RUNS; seed++) await runModel(seed, counts);
  if (process.env.MODEL_RUNS) console.log(counts);
  // A run in which nothing of a kind happens proves nothing about it.
  else expect(Object.keys(counts)).toEqual(expect.arrayContaining(EVENTS));
});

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
