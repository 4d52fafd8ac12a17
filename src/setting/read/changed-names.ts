import type { Caller } from '../core/caller';
import { OWN, type SettingRow } from '../store/setting-row';
import type { DomainState } from './domain-state';
import type { EffectiveValues } from './effective-values';

/** The names that differ between two states, as far as the caller may know. */
export function changedNames(
  before: DomainState,
  after: DomainState,
  caller: Caller,
  values: EffectiveValues,
): string[] {
  const { partnerId } = caller;
  const levels = partnerId === undefined ? [...before.partnerIds(), ...after.partnerIds()] : [partnerId];
  const overridden = (name: string): boolean =>
    partnerId !== undefined && values.holdsValue(after.row(partnerId, name));

  const names = new Set<string>();
  for (const level of new Set([OWN, ...levels])) {
    for (const name of after.level(level).keysDifferingFrom(before.level(level))) {
      const [old, row] = [before.row(level, name), after.row(level, name)];
      const seen = level === OWN && overridden(name) ? !sameDescription(old, row) : !sameRow(old, row);
      if (seen && values.definitions.canRead(caller, name)) names.add(name);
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
