// The steps that developers and operators take: deploys, restarts, and the commands that look after the data.
import { expect } from 'vitest';
import { SecretRotation } from '../../../src/setting/features/housekeeping/secret-rotation';
import { dump } from '../../support/sql';
import { converted, EDITS, NUMBERS, type Release } from './releases';
import type { Step } from './run';
import { brokenViews, numberRows, type Row } from './values';
import { DOMAINS, GLOBAL, IDS, type Instance, type World } from './world';

const hasName = (instance: Instance | undefined, name: string) =>
  Object.values(instance?.release ?? {}).some((setting) => setting.name === name);

/** Up to three edits, of which at most one renames any one setting. */
function nextRelease(world: World): Release {
  const previous = world.new.release;
  const next = { ...previous };
  for (let edits = 1 + world.roll(3); edits > 0; edits--) {
    const possible = Object.entries(EDITS).flatMap(([edit, apply]) =>
      world.roles.flatMap((role) => {
        const setting = next[role];
        const { generation, line } = previous[role];
        const edited = setting.line === line && apply(setting, world.retired);
        return edited && edited.generation <= generation + 1 ? { edit, edited } : [];
      }),
    );
    if (possible.length === 0) break;
    const { edit, edited } = world.pick(possible);
    next[edited.role] = edited;
    world.count(edit);
    world.trace.push(`edit: ${edit} ${JSON.stringify(edited)}`);
  }
  return next;
}

function expectCarriedOver(rows: Row[], previous: Release, next: Release) {
  for (const role of NUMBERS.filter((each) => next[each].generation > previous[each].generation)) {
    const under = (name: string) => rows.filter((row) => row.name === name && row.value !== null);
    const carried = under(next[role].oldName!).map((row) => ({
      ...row,
      name: next[role].name,
      value: next[role].from === 'converted' ? String(converted(role, row.value!)) : row.value,
    }));
    expect(under(next[role].name), 'The rows that were carried over').toEqual(carried);
  }
}

/**
 * After a start, the rule may be broken only if a carry-over had to wait, or if a conversion kept the old build from knowing better.
 * Then the audit must report it, and no old name can be retired.
 */
async function expectValidOrReported(world: World) {
  const { host, release } = world.new;
  const [broken] = brokenViews(await numberRows(world), release);
  if (!broken) return;
  const renamed = [release.min, release.max].filter((each) => each.from && !world.retired.has(each.oldName!));
  if (!renamed.some(({ from }) => from === 'converted')) {
    const warnings = host.logs.filter(({ level }) => level === 'warn').map(({ text }) => text);
    expect(warnings.join('\n'), `The warnings, as the rule is broken for ${broken}`).toContain('not carried over yet');
  }
  const findings = [
    await host.settings.audit({ domain: broken.split('/')[0] }),
    await host.settings.audit({ level: { kind: 'global' } }),
  ];
  expect(findings.flat().map(({ code }) => code)).toContain('LTE');
  for (const setting of renamed) {
    await expect(host.settings.retire(setting.oldName!, { dryRun: true })).rejects.toThrow(/carried over|break a rule/);
  }
  world.count('broken rule reported');
}

async function startAgain(world: World) {
  await world.new.host.close();
  world.trace.push('new: restart');
  world.release(await world.start(world.new.release));
}

/** A start carries over what the old build has changed. It must never fail. */
export const restart: Step = async (world) => {
  const before = await numberRows(world);
  await startAgain(world);
  if (JSON.stringify(before) !== JSON.stringify(await numberRows(world))) world.count('later carry-over');
  await expectValidOrReported(world);
  return world.new;
};

/** As the manual says, the last old instance stops and its changes are carried over before the next release comes. */
export const deploy: Step = async (world, checkers) => {
  if (world.old) {
    await world.stopOld();
    await restart(world, checkers);
  }
  const previous = world.new;
  const wasValid = brokenViews(await numberRows(world), previous.release).length === 0;
  const next = nextRelease(world);
  const started = await world.start(next).catch((error) => {
    if (wasValid || !String(error).includes('cannot be carried over')) throw error;
  });
  world.trace.push(started ? 'deployed' : 'the start failed, and the release is given up');
  if (!started) return giveUp(world, next);

  world.old = { ...previous, label: 'old' };
  world.release(started);
  const rows = await numberRows(world);
  expectCarriedOver(rows, previous.release, next);
  if (wasValid) expect(brokenViews(rows, next), 'Where the rule is broken after a deploy').toEqual([]);
  return undefined;
};

async function giveUp(world: World, release: Release) {
  await startAgain(world);
  for (const name of Object.values(release).map((setting) => setting.name)) {
    if (!hasName(world.new, name)) await world.new.host.settings.retire(name);
  }
  world.count('release given up');
  return undefined;
}

export const retire: Step = async (world) => {
  const { host, release } = world.new;
  const former = [...world.names].filter(([name]) => !world.retired.has(name) && !hasName(world.new, name));
  if (former.length === 0) return undefined;
  const [name, { line, role }] = world.pick(former);
  if (hasName(world.old, name)) await world.stopOld();
  const keep = world.roll(3) === 0;
  const refusal = await host.settings.retire(name, { keep }).then(() => undefined, String);
  world.trace.push(`new: retire ${name}, keep ${keep}: ${refusal ?? 'done'}`);

  const isBroken = brokenViews(await numberRows(world), release).length > 0;
  if (refusal) {
    expect(refusal).toMatch(isBroken ? /not been carried over|break a rule/ : /not been carried over/);
    return undefined;
  }
  if (NUMBERS.includes(role) && name === release[role].oldName!) {
    expect(isBroken, 'Whether the rule is broken once the old name is retired').toBe(false);
  }
  world.retired.set(name, keep ? 'kept' : 'removed');
  world.count('retire');
  // Who keeps the rows of a setting that no release has any more, opens them.
  const last = world.lines.get(line)!;
  if (keep && world.retired.has(last.name)) world.lines.set(line, { ...last, secret: false, clearance: 0 });
  return world.new;
};

export const prune: Step = async (world) => {
  const keep = 1 + world.roll(6);
  world.trace.push(`prune, keep ${keep}`);
  if ((await world.pick(world.instances).host.settings.pruneHistory({ keep })) > 0) world.count('prune');
  return world.new;
};

export const erase: Step = async (world) => {
  const id = world.pick(IDS.user);
  world.trace.push(`erase ${id}`);
  const { host } = world.pick(world.instances);
  if ((await host.settings.eraseUser(id)).rows > 0) world.count('erase');
  const stored = await dump(world.database);
  for (const marker of world.markers.filter(({ level }) => level?.kind === 'user' && level.id === id)) {
    marker.erased = true;
    expect(stored.includes(marker.text), `Whether ${marker.text} is still stored`).toBe(false);
    for (const instance of world.instances) {
      const { name } = (instance.release ?? world.new.release).theme;
      const scope = { domain: marker.domain, level: marker.level };
      await expect.poll(async () => String(await instance.host.settings.get(name, scope))).not.toContain(marker.text);
    }
  }
  return world.new;
};

export const rotateSecrets: Step = async (world) => {
  world.trace.push('rotate secrets');
  for (const domain of [GLOBAL, ...DOMAINS]) await world.new.host.app.get(SecretRotation).rotate(domain);
  return world.new;
};
