import type { DomainState } from '../../engine/read/domain-state';
import type { EffectiveValues } from '../../engine/read/effective-values';
import { convertRow } from '../../engine/read/renamed-rows';
import type { Renamed } from '../../engine/registry/renamed';
import { loadCarried } from '../../engine/store/carried';
import { type PastRow, resetsUpTo } from '../../engine/store/rows-at';
import type { Session } from '../../engine/store/session';
import { type RowKey, rowKeyText, type SettingRow } from '../../engine/store/setting-row';
import type { Change } from '../../model/change-set';
import type { PastState } from './past-state';
import type { RevertPolicy } from './revert-policy';

/** The value that a renamed setting had under its old name, at one level. */
export interface FormerValue extends RowKey {
  old: PastRow | SettingRow;
  /** The change that sets the old value under the new name. It is undefined if the new name has that value already. */
  change: Change | undefined;
}

/**
 * Before a rename was carried out, a setting's values stood under its old name. A revert to that time gives those values to the
 * new name. Without this, the revert would reset the new name.
 */
export async function formerValues(
  renamed: readonly Renamed[],
  past: PastState,
  policy: RevertPolicy,
  session: Session,
  values: EffectiveValues,
): Promise<FormerValue[]> {
  // At the revision, the old name may have been unrelated to the new name: it was retired and free, or still another setting's.
  const linked = renamed.filter(
    ({ name, from }) =>
      (!values.definitions.isRetired(from.name) || policy.crossesRetirementOf(from.name)) &&
      !policy.crossesReuseOf(from.name, name),
  );
  if (linked.length === 0) return [];
  const waiting = await keysStillToBeFilled(linked, past, session);
  return linked.flatMap((declared) =>
    past
      .rowsNamed(declared.from.name)
      .filter(({ level }) => waiting.has(rowKeyText({ level, name: declared.name })))
      .flatMap((old) => formerValue(declared, old, past.present, values) ?? []),
  );
}

/**
 * The levels and new names, by `rowKeyText`, that got their first row after the revision. A key that has had no row since is left to the
 * carry-over. A key whose row had been reset by then was already past its rename, so its old value must not come back.
 */
async function keysStillToBeFilled(
  renamed: readonly Renamed[],
  past: PastState,
  session: Session,
): Promise<Set<string>> {
  const { revision, changed, history, present } = past;
  const names = renamed.map(({ name }) => name);
  const rows = changed.filter(({ name }) => names.includes(name));
  const filledBefore: RowKey[] = [
    ...rows.filter(({ existed }) => existed),
    ...(await resetsUpTo(session, present.domainId, names, revision)),
  ];
  const firstFilledIn = new Map(
    rows.toSorted((a, b) => b.changedIn - a.changedIn).map((row) => [rowKeyText(row), row.changedIn]),
  );
  if (!history.hasWholeHistory) {
    // The reset may have been pruned. The carry-over notes each key's last reset, and fills no key that it knows was reset.
    const carryOvers = new Set(history.carryOvers);
    for (const [key, filledIn] of firstFilledIn) if (!carryOvers.has(filledIn)) firstFilledIn.delete(key);
    for (const { name, resets } of await loadCarried(session, [present.domainId])) {
      for (const [level, resetIn] of resets) if (resetIn <= revision) filledBefore.push({ level, name });
    }
  }
  for (const key of filledBefore) firstFilledIn.delete(rowKeyText(key));
  return new Set(firstFilledIn.keys());
}

function formerValue(
  declared: Renamed,
  old: FormerValue['old'],
  state: DomainState,
  values: EffectiveValues,
): FormerValue | undefined {
  const { name } = declared;
  const { level, locked } = old;
  const converted = convertRow(declared, old, state.domainId, values);
  if ('problem' in converted) {
    const problem = `${name}: ${converted.problem}`;
    return { level, name, old, change: { kind: 'malformed', name, code: 'CONVERT', problem } };
  }
  if (converted.text === null) return undefined;
  const present = state.row(level, name);
  const same = present?.locked === locked && values.textIfReadable(state.domainId, present) === converted.text;
  return { level, name, old, change: same ? undefined : { kind: 'set', name, level, value: converted.text, locked } };
}
