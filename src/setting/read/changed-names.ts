import { DOMAIN, GLOBAL, type Level } from '../core/level';
import type { SettingRow } from '../store/setting-row';
import type { DomainState } from './domain-state';
import type { CallerView } from './effective-settings';
import type { EffectiveValues } from './effective-values';

/**
 * The names that differ between two states, as far as the caller may know.
 * @param at - The domain stands for every level in it.
 */
export function changedNames(
  before: DomainState,
  after: DomainState,
  { caller, at }: CallerView,
  values: EffectiveValues,
): string[] {
  const { definitions, inheritance } = values;
  const levels =
    at === DOMAIN
      ? [...before.overrideLevels(), ...after.overrideLevels()]
      : typeof at === 'string'
        ? [at]
        : at.values();

  const names = new Set<string>();
  for (const level of new Set<Level>([GLOBAL, DOMAIN, ...levels])) {
    for (const name of after.rowsAt(level).keysDifferingFrom(before.rowsAt(level))) {
      const [old, row] = [before.row(level, name), after.row(level, name)];
      const own = definitions.levels.resolve(at, name);
      const valueIsShown =
        at === DOMAIN || level === own || [before, after].some((state) => inheritance.reaches(state, level, own, name));
      const seen = valueIsShown ? !sameRow(old, row) : !sameDescription(old, row);
      if (seen && definitions.access.canRead(caller, name)) names.add(name);
    }
  }
  return [...names].sort();
}

/** A row that has been loaded again is another object. */
function sameRow(a: SettingRow | undefined, b: SettingRow | undefined): boolean {
  return a?.id === b?.id && a?.version === b?.version && a?.updatedAt === b?.updatedAt;
}

function sameDescription(a: SettingRow | undefined, b: SettingRow | undefined): boolean {
  return a?.category === b?.category && a?.description === b?.description;
}
