// The checker of hidden values. It decides who may see a marker from the releases alone, and asks the product nothing about that.
import { expect } from 'vitest';
import { everyAnswer } from '../../support/routes';
import { READ_PRIVILEGES } from './releases';
import { type Asker, DOMAINS, GLOBAL, type Instance, type Marker, type World } from './world';

/** A build applies its own definition to the values that it knows of. For all others, the last release decides. */
function protectionOf(world: World, { release }: Instance, { setting }: Marker) {
  if (!setting) return { secret: false, clearance: 0 };
  const own = release?.[setting.role];
  const applies = own?.defined && own.line === setting.line && own.generation >= setting.generation;
  return applies ? own : world.lines.get(setting.line)!;
}

function maySee(world: World, { client, instance, clearance, isOperator }: Asker, marker: Marker) {
  const needed = protectionOf(world, instance, marker);
  const isForeign = !isOperator && ![GLOBAL, client.domain].includes(marker.domain);
  if (marker.erased || needed.secret || isForeign) return false;
  if (clearance !== 'own') return clearance >= needed.clearance;
  const isOwn = marker.level?.kind !== 'user' || marker.level.id === client.identity.user!.id;
  return marker.setting?.role === 'theme' && needed.clearance === 0 && isOwn;
}

export function checkAnswer(world: World, asker: Asker, route: string, answer: string) {
  const shown = world.markers.filter(({ text }) => answer.includes(text));
  const leaked = shown.filter((marker) => !maySee(world, asker, marker)).map(({ text }) => text);
  const to = `${asker.instance.label} shows to a caller in ${asker.client.domain} with clearance ${asker.clearance}`;
  expect(leaked, `Markers that ${to}, by ${route}: ${answer}`).toEqual([]);
  expect(answer, `${asker.instance.label}, ${route}`).not.toContain('INTERNAL');
  if (shown.some((marker) => protectionOf(world, asker.instance, marker).clearance > 0)) world.count('shown by right');
}

/**
 * Asks each instance by every route. Most routes answer for a whole domain. The others are asked for the names of one marker, by the
 * caller with the most privileges who may not see it.
 */
export async function checkMarkers(world: World) {
  if (world.markers.length === 0) return;
  for (const instance of world.instances) {
    const hidden = world.markers.filter((marker) => {
      const { secret, clearance } = protectionOf(world, instance, marker);
      return secret || clearance > 0 || marker.erased;
    });
    const marker = world.pick(hidden.length > 0 ? hidden : world.markers);
    const { secret, clearance } = protectionOf(world, instance, marker);
    const strongest = secret || clearance === 0 ? READ_PRIVILEGES.length : clearance - 1;
    const domain = world.roll(marker.domain === GLOBAL ? 3 : 8) === 0 ? world.pick(DOMAINS) : marker.domain;
    const asker = world.asker(instance, domain, world.roll(6) === 0 ? world.pick(['own', 1, 2] as const) : strongest);
    const level = domain === GLOBAL ? { kind: 'global' } : undefined;
    const { name, line } = marker.setting ?? world.new.release.note;
    const latest = await world.asker(instance, domain, 0).client.revision(level);
    const names = new Set([name, world.lines.get(line)!.name]);
    for (const [route, answer] of await everyAnswer(asker.client, [...names], [world.roll(latest + 1)], level)) {
      checkAnswer(world, asker, route, answer);
    }
    if (!maySee(world, asker, marker)) world.count('withheld');
  }
}
