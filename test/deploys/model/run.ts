import { deploy, erase, prune, restart, retire, rotateSecrets } from './chores';
import { importFile, revert, write, writeRetiredName } from './edits';
import { checkMarkers } from './markers';
import { Past } from './past';
import { NUMBERS, type Role, TEXTS } from './releases';
import { checkReads, expectNoneNewlyBroken, numberRows, type Row } from './values';
import { type Instance, World } from './world';

/** Gives the instance whose rule the step must have kept, or nothing if the step has checked that itself or changed no value. */
export type Step = (world: World, checkers: { past: Past }) => Promise<Instance | undefined>;

const weighted = (weights: [Step, number][]) => weights.flatMap(([step, weight]) => Array<Step>(weight).fill(step));

// A new feature adds its steps to one of these two lists.
const DAILY = weighted([
  [write, 14],
  [importFile, 2],
  [revert, 4],
  [restart, 2],
]);
const RARE = weighted([
  [deploy, 4],
  [retire, 4],
  [writeRetiredName, 1],
  [prune, 2],
  [erase, 1],
  [rotateSecrets, 1],
]);

/**
 * The rule breaks where two builds write side by side for long, and markers get out where releases follow each other quickly. A step
 * with markers takes far longer, as every route is asked.
 */
const PLANS = [
  { roles: NUMBERS, steps: 300, rareOneIn: 20 },
  { roles: TEXTS, steps: 40, rareOneIn: 3 },
  { roles: NUMBERS, steps: 200, rareOneIn: 6 },
  { roles: [...NUMBERS, ...TEXTS], steps: 40, rareOneIn: 4 },
  { roles: ['note'] as Role[], steps: 40, rareOneIn: 2 },
];

/** Takes one step, and runs every checker. */
export async function takeStep(world: World, step: Step, past = new Past()) {
  const before = await numberRows(world);
  const actor = await step(world, { past });
  const after = await numberRows(world);
  if (actor) checkRule(world, actor, before, after);
  await past.remember(world, after);
  for (const instance of world.instances) await checkReads(after, instance);
  await checkMarkers(world);
}

/**
 * The old build answers for its own rule. Where the new build has other names, the old one's write is in force there only in part until
 * the next start, which has its own check.
 */
function checkRule(world: World, actor: Instance, before: Row[], after: Row[]) {
  const { release } = world.new;
  const isRenamed = (['min', 'max'] as const).some(
    (role) => actor.release && actor.release[role].name !== release[role].name,
  );
  expectNoneNewlyBroken(before, after, isRenamed ? actor.release! : release);
}

export async function runModel(seed: number, counts: Record<string, number>) {
  const { roles, steps, rareOneIn } = PLANS[seed % PLANS.length]!;
  const world = await World.create(seed, roles, counts);
  const past = new Past();
  try {
    for (let taken = 0; taken < steps; taken++) {
      // An early deploy lets most of the run have two builds.
      await takeStep(world, taken === 5 ? deploy : world.pick(world.roll(rareOneIn) === 0 ? RARE : DAILY), past);
    }
  } catch (error: any) {
    error.message += `\n\nThe seed ${seed} took these steps:\n${world.trace.join('\n')}`;
    throw error;
  } finally {
    await world.close();
  }
}
