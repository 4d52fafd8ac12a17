// The steps that administrators take, through the API of any instance. Each may be refused.
import { expect } from 'vitest';
import { APIS } from '../../support/apis';
import { outcomeOf } from '../../support/routes';
import { checkAnswer } from './markers';
import { KINDS, NUMBERS, READ_PRIVILEGES, type Setting, TEXTS } from './releases';
import type { Step } from './run';
import { numberRows } from './values';
import { DOMAINS, GLOBAL, IDS, type Instance, type Place, type World } from './world';

const anyInstance = (world: World) =>
  world.roll(10) === 0 ? world.worker : world.pick([world.new, world.old ?? world.new]);
const anyDomain = (world: World) => world.pick([GLOBAL, ...DOMAINS, DOMAINS[0]!, DOMAINS[0]!]);
const topOf = (domain: string) => (domain === GLOBAL ? { kind: 'global' } : undefined);

function anyPlace(world: World, domain: string, { role }: Setting): Place {
  const kind = KINDS[role];
  if (domain === GLOBAL || world.roll(2) === 0) return { domain, level: topOf(domain) };
  return { domain, level: { kind, id: world.pick(IDS[kind]) } };
}

/** One or two changes. The worker is sent the names of the new build. */
function anyChanges(world: World, { release = world.new.release }: Instance, domain: string) {
  const { roles } = world;
  return [...new Set([world.pick(roles), world.pick(roles)])].map((role) => {
    const setting = release[role];
    const place = anyPlace(world, domain, setting);
    const change = { name: setting.name, level: place.level };
    if (world.roll(5) === 0) return { ...change, reset: true };
    const number = () => String(10 * world.roll(10) + (role === 'max' ? 20 : 0));
    const locked = place.level?.id === undefined && world.roll(3) === 0 ? world.roll(3) === 0 : undefined;
    return { ...change, value: NUMBERS.includes(role) ? number() : world.plant(place, setting), locked };
  });
}

/** Gives whether it was saved. The answer is checked for markers, whatever it is. */
async function send(world: World, instance: Instance, domain: string, operation: any, args: object) {
  const asker = world.asker(instance, domain, world.roll(4) === 0 ? world.roll(2) : READ_PRIVILEGES.length);
  const outcome = await outcomeOf(world.pick(Object.values(APIS))(asker.client).ask(operation, args));
  const codes = [outcome.code ?? [], outcome.violations?.map(({ code }: any) => code) ?? []].flat();
  const result = outcome.applied ? `revision ${outcome.revision}` : 'not saved';
  const sent = JSON.stringify({ ...args, contentBase64: undefined });
  world.trace.push(`${instance.label}, ${domain || 'global'}: ${operation} ${sent}: ${result} ${codes.join()}`);
  checkAnswer(world, asker, operation, JSON.stringify(outcome));
  world.count(`${operation} ${outcome.applied ? 'saved' : 'not saved'}`);
  if (outcome.applied) world.count(`saved by ${instance.label}`);
  return outcome;
}

export const write: Step = async (world) => {
  const [instance, domain] = [anyInstance(world), anyDomain(world)];
  const changes = anyChanges(world, instance, domain);
  const { applied } = await send(world, instance, domain, 'applySettingChanges', { changes });
  if (applied && changes.some((change) => 'locked' in change && change.locked)) world.count('lock');
  return instance;
};

export const writeRetiredName: Step = async (world) => {
  if (world.retired.size === 0) return undefined;
  const withMarkers = world.roles.some((role) => TEXTS.includes(role));
  const [instance, domain] = [anyInstance(world), world.pick(DOMAINS)];
  const changes = [
    { name: world.pick([...world.retired.keys()]), value: withMarkers ? world.plant({ domain }) : 'free' },
  ];
  await send(world, instance, domain, 'applySettingChanges', { changes });
  return instance;
};

export const importFile: Step = async (world) => {
  const [instance, domain] = [anyInstance(world), anyDomain(world)];
  const lines = anyChanges(world, instance, domain).map(({ name, level, value, locked }: any) =>
    [name, value, level?.kind, level?.id, locked].join(),
  );
  const content = ['name,value,levelKind,levelId,locked', ...lines].join('\n');
  world.trace.push(`file: ${lines.join(' | ')}`);
  const contentBase64 = Buffer.from(content).toString('base64');
  await send(world, instance, domain, 'importSettings', { fileName: 'a.csv', contentBase64, level: topOf(domain) });
  return instance;
};

export const revert: Step = async (world, { past }) => {
  const [instance, domain] = [anyInstance(world), anyDomain(world)];
  const level = topOf(domain);
  const latest = await world.asker(instance, domain, 0).client.revision(level);
  const toRevision = Math.max(0, latest - world.roll(world.pick([4, 8, latest + 1])));
  const names = world.roll(3) === 0 ? [world.pick([...world.names.keys()])] : undefined;
  const outcome = await send(world, instance, domain, 'revertSettings', { toRevision, names, level });
  if (instance !== world.new) return instance;

  if (outcome.applied && past.expectRestored(await numberRows(world), world.new.release, domain, toRevision, names)) {
    world.count('revert compared');
  }
  const blockers = outcome.violations?.filter(({ severity }: any) => severity !== 'WARNING') ?? [];
  if (!names) {
    const ofRetired = blockers.filter(({ name, code }: any) => world.retired.has(name) && code === 'UNGOVERNED');
    expect(ofRetired, 'A whole revert passes over retired names').toEqual([]);
  }
  return instance;
};
