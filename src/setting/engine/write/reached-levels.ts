// What can be told of the levels that a write reaches, before any row has been read.
import type { Caller } from '../../model/caller';
import { namedLevel } from '../../model/change-set';
import { GLOBAL, isOverride, kindOf, PARTNER } from '../../model/level';
import { badLevel } from '../../model/requested-level';
import { linkedKinds } from '../registry/links';
import type { SettingValidatorRegistry } from '../registry/setting-validator.registry';
import type { Write } from './write';

/** Moves the caller to the global level if the changes are there. A write has one revision, so it cannot also change a domain. */
export function callerForChanges(changes: Write['changes'], caller: Caller): Caller {
  if (typeof changes === 'function') return caller;
  const isGlobal = (change: (typeof changes)[number]): boolean =>
    (namedLevel(change) ?? caller.target.level) === GLOBAL;
  if (caller.target.level === GLOBAL || changes.some(isGlobal)) {
    const writer = caller.at(GLOBAL);
    if (changes.every(isGlobal)) return writer;
    throw badLevel('One write changes the global level or a domain, not both. Send two.');
  }
  // A level that is out of reach is refused before any row is read, as a later refusal could reveal what is stored there.
  if (caller.target.lacks)
    for (const level of changes.length > 0 ? changes.map(namedLevel) : [undefined]) caller.levelFor(level);
  return caller;
}

/** Returns the kinds of level whose lists a write needs from the host. A list may be long, and most writes need none. */
export function kindsToList(
  changes: Write['changes'] | undefined,
  registry: SettingValidatorRegistry,
  caller: Caller,
): Iterable<string> {
  const all = registry.definitions.levels.kinds;
  if (!changes || typeof changes === 'function') return all;
  const kinds = new Set<string>();
  const inherited = new Set<string>();
  for (const change of changes) {
    const level = namedLevel(change) ?? caller.target.level;
    if (change.kind.endsWith('-override')) kinds.add(PARTNER);
    else if (isOverride(level)) kinds.add(kindOf(level));
    else if ((change.kind === 'set' && change.locked !== false) || change.kind === 'create')
      inherited.add(change.name ?? '');
    else if (change.kind === 'update' && change.currentName !== undefined && !change.name)
      inherited.add(change.currentName);
    // Only the stored rows tell what else the change reaches: a lifted lock brings overrides back, and a rename moves them.
    else return all;
  }
  return inherited.size > 0 ? new Set([...kinds, ...linkedKinds(registry, inherited)]) : kinds;
}
