import type { Caller } from '../../model/caller';
import { namedLevel } from '../../model/change-set';
import { isOverride, kindOf, PARTNER } from '../../model/level';
import { linkedKinds } from '../registry/links';
import type { SettingValidatorRegistry } from '../registry/setting-validator.registry';
import type { Write } from './write';

/** The kinds whose lists a write needs from the host. A list may be long, and most writes need none. */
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
    // Only the stored rows tell what else it reaches: a lifted lock brings overrides back, and a rename moves them.
    else return all;
  }
  return inherited.size > 0 ? new Set([...kinds, ...linkedKinds(registry, inherited)]) : kinds;
}
