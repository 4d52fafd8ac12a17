import type { DomainState } from '../read/domain-state';
import type { EffectiveValues } from '../read/effective-values';
import { convertRow } from '../read/renamed-rows';
import type { Renamed } from '../registry/renamed';
import type { PastRow } from '../store/rows-at';
import { keyOf, type RowKey } from '../store/setting-row';
import type { Change } from '../write/change';

/** A place under a new name, with the change that gives it the value which its old name had. None if it has that already. */
export interface FormerValue extends RowKey {
  oldName: string;
  change: Change | undefined;
}

/**
 * Before a rename was carried out, a setting's values stood under its old name. A revert to that time gives them to the new name,
 * which it would otherwise reset.
 * @param touched - The rows that have changed since, as they were then.
 * @param resets - The places of new names that had been reset by then, and so were past their rename.
 */
export function formerValues(
  declared: Renamed,
  state: DomainState,
  touched: readonly PastRow[],
  resets: readonly RowKey[],
  values: EffectiveValues,
): FormerValue[] {
  const { name, from } = declared;
  const changedIds = new Set(touched.map(({ id }) => id));
  const rowsThen = (named: string): Omit<PastRow, 'existed'>[] => [
    ...touched.filter((past) => past.existed && past.name === named),
    ...state.rowsNamed(new Set([named])).filter(({ id }) => !changedIds.has(id)),
  ];
  const settled = new Set([...rowsThen(name), ...resets].map(keyOf));

  return rowsThen(from.name).flatMap((old): FormerValue | [] => {
    const { level } = old;
    if (settled.has(keyOf({ level, name }))) return [];
    const converted = convertRow(declared, old, state.domainId, values);
    if ('problem' in converted) {
      return {
        level,
        name,
        oldName: from.name,
        change: { kind: 'malformed', name, code: 'CONVERT', problem: `${name}: ${converted.problem}` },
      };
    }
    if (converted.text === null) return [];
    const present = state.row(level, name);
    const same = present?.locked === old.locked && values.textIfReadable(state.domainId, present) === converted.text;
    return {
      level,
      name,
      oldName: from.name,
      change: same ? undefined : { kind: 'set', name, level, value: converted.text, locked: old.locked },
    };
  });
}
