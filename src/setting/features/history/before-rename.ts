import type { DomainState } from '../../engine/read/domain-state';
import type { EffectiveValues } from '../../engine/read/effective-values';
import { convertRow } from '../../engine/read/renamed-rows';
import type { Renamed } from '../../engine/registry/renamed';
import { loadCarried } from '../../engine/store/carried';
import { type PastRow, resetsUpTo } from '../../engine/store/rows-at';
import type { Session } from '../../engine/store/session';
import { keyOf, type RowKey, type SettingRow } from '../../engine/store/setting-row';
import type { Change } from '../../model/change-set';
import type { WayBack } from './revert-policy';

/** A place under a new name, with the change that gives it the value which its old name had. None if it has that already. */
export interface FormerValue extends RowKey {
  old: PastRow | SettingRow;
  change: Change | undefined;
}

/**
 * Before a rename was carried out, a setting's values stood under its old name. A revert to that time gives them to the new name,
 * which it would otherwise reset.
 */
export async function formerValues(
  renamed: readonly Renamed[],
  state: DomainState,
  way: WayBack,
  session: Session,
  values: EffectiveValues,
): Promise<FormerValue[]> {
  // The old name may have had nothing to do with the new one then: it was free text after its retirement, or still another setting's.
  const linked = renamed.filter(
    ({ name, from }) =>
      (!values.definitions.isRetired(from.name) || way.crossesRetirementOf(from.name)) &&
      !way.crossesReuseOf(from.name, name),
  );
  if (linked.length === 0) return [];
  const waiting = await placesStillToBeFilled(linked, state, way, session);
  const changedIds = new Set(way.touched.map(({ id }) => id));

  return linked.flatMap((declared) =>
    [
      ...way.touched.filter((past) => past.existed && past.name === declared.from.name),
      ...state.rowsNamed(new Set([declared.from.name])).filter(({ id }) => !changedIds.has(id)),
    ]
      .filter(({ level }) => waiting.has(keyOf({ level, name: declared.name })))
      .flatMap((old) => formerValue(declared, old, state, values) ?? []),
  );
}

/**
 * The places of the new names that got their first row after the revision. One that has had no row since is left to the carry-over.
 * One that had no row because it had been reset was past its rename, and its old value must not come back.
 */
async function placesStillToBeFilled(
  renamed: readonly Renamed[],
  { domainId }: DomainState,
  { revision, touched, target }: WayBack,
  session: Session,
): Promise<Set<string>> {
  const names = renamed.map(({ name }) => name);
  const rows = touched.filter(({ name }) => names.includes(name));
  const past: RowKey[] = [
    ...rows.filter(({ existed }) => existed),
    ...(await resetsUpTo(session, domainId, names, revision)),
  ];
  const firstFilledIn = new Map(
    rows.toSorted((a, b) => b.changedIn - a.changedIn).map((row) => [keyOf(row), row.changedIn]),
  );
  if (!target.hasWholeHistory) {
    // The reset may have been pruned. The carry-over notes each place's last one, and fills no place that it knows was reset.
    const carryOvers = new Set(target.carryOvers);
    for (const [place, filledIn] of firstFilledIn) if (!carryOvers.has(filledIn)) firstFilledIn.delete(place);
    for (const { name, resets } of await loadCarried(session, [domainId])) {
      for (const [level, resetIn] of resets) if (resetIn <= revision) past.push({ level, name });
    }
  }
  for (const place of past) firstFilledIn.delete(keyOf(place));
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
