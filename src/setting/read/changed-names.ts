import type { Caller } from '../core/caller';
import { DOMAIN, type Level } from '../core/level';
import type { SettingRow } from '../store/setting-row';
import type { DomainState } from './domain-state';
import type { EffectiveValues } from './effective-values';

/** The names that differ between two states, as far as the caller may know. */
export function changedNames(
  before: DomainState,
  after: DomainState,
  caller: Caller,
  values: EffectiveValues,
): string[] {
  const levels = caller.level === DOMAIN ? [...before.overrideLevels(), ...after.overrideLevels()] : [caller.level];

  const names = new Set<string>();
  for (const level of new Set<Level>([DOMAIN, ...levels])) {
    for (const name of after.rowsAt(level).keysDifferingFrom(before.rowsAt(level))) {
      const [old, row] = [before.row(level, name), after.row(level, name)];
      const valueIsShown = caller.reaches(level) || values.inheritance.reaches(after, level, caller.level, name);
      const seen = valueIsShown ? !sameRow(old, row) : !sameDescription(old, row);
      if (seen && values.definitions.access.canRead(caller, name)) names.add(name);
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
