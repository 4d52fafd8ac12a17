// In a rolling deploy, the earlier build checks its rules against a name that the new build has replaced. Where the new name has
// been given a value of its own, the old name's value will never be in force again, so the rules must hold for the new value too.
import { GLOBAL_ID } from '../../../model/level';
import { worded } from '../../../model/messages';
import type { RecordedRename } from '../../../model/name-record';
import { amended, isBlocker, type SettingViolation } from '../../../model/violation';
import type { DomainState } from '../../read/domain-state';
import type { EffectiveValues } from '../../read/effective-values';
import { hasOwnChange } from '../../read/renamed-rows';
import { type Catalogs, governorOf } from '../../registry/governance';
import { findLinks } from '../../registry/links';
import { type Carried, loadCarried } from '../../store/carried';
import type { SettingRow } from '../../store/setting-row';
import type { Step } from '../plan/locate';
import type { PlannedWrite } from '../plan/plan';
import type { Write } from '../write';
import { touchedNames } from './level-changes';

/**
 * Returns another build's renames whose old names this build validates together with the changed names. A rename with a `convert` is
 * left out, as only the other build can tell what its values mean.
 */
export function replacedBeside(catalogs: Catalogs, steps: readonly Step[]): RecordedRename[] {
  const { definitions } = catalogs;
  const replaced = definitions.recorded.renames.filter(
    ({ name, oldName, verbatim }) =>
      verbatim &&
      !definitions.get(name) &&
      definitions.recorded.byName.get(name)?.governedBy === 'definition' &&
      governorOf(catalogs, oldName),
  );
  if (replaced.length === 0) return replaced;
  const changed = touchedNames(inForceAtOnce(steps, replaced));
  const links = findLinks(catalogs, changed);
  return changed.size === 0 ? [] : replaced.filter(({ oldName }) => links.toAll || links.names.has(oldName));
}

/** A change of an old name comes into force only by a carry-over, which validates it. */
function inForceAtOnce(steps: readonly Step[], replaced: readonly RecordedRename[]): Step[] {
  return steps.filter(
    ({ name, change }) => change.kind !== 'stored' && !replaced.some(({ oldName }) => oldName === name),
  );
}

/** Validates the settings together once more, with the new names' own values in the place of the old names' values. */
export async function checkAgainstSuccessors(
  { write, current, plan, transaction }: PlannedWrite,
  replaced: readonly RecordedRename[],
  values: EffectiveValues,
  validate: (planned: PlannedWrite) => Promise<SettingViolation[]>,
): Promise<SettingViolation[]> {
  const { proposed } = plan;
  const names = new Set(replaced.flatMap(({ name, oldName }) => [name, oldName]));
  if (proposed.rowsNamed(names).length + proposed.global.rowsNamed(names).length === 0) return [];

  const records = await loadCarried(await transaction.session(), [proposed.domainId, GLOBAL_ID]);
  const substitute = (state: DomainState): DomainState =>
    replaced.reduce((result, rename) => withSuccessor(result, rename, records, values), state);
  const forNewBuild = substitute(proposed).on(substitute(proposed.global));
  if (forNewBuild === proposed) return [];

  const together: Write = { ...write, options: { ...write.options, only: 'together' } };
  const newPlan = { ...plan, proposed: forNewBuild, steps: inForceAtOnce(plan.steps, replaced), violations: [] };
  const violations = await validate({ write: together, current, plan: newPlan, transaction });
  // The rule's own message would speak of the old name, whose value is in order, and might quote the new name's value.
  return violations.filter(isBlocker).map((violation) => {
    const message = worded(
      '{name} does not agree with a value that a newer release has saved. Change it there, or try again when the deploy is over.',
      { name: violation.name ?? 'This' },
    );
    return amended(violation, { code: 'UNGOVERNED', path: [], params: null }, message);
  });
}

/** Puts the new name's own values under the old name. Returns `state` itself if the new name has no such value. */
function withSuccessor(
  state: DomainState,
  { name, oldName }: RecordedRename,
  records: readonly Carried[],
  values: EffectiveValues,
): DomainState {
  const { domainId } = state;
  const record = records.find((each) => each.domainId === domainId && each.name === name && each.oldName === oldName);
  const levels = [...new Set(state.rowsNamed(new Set([name, oldName])).map(({ level }) => level))].filter((level) =>
    hasOwnChange(level, state.row(level, name), state.row(level, oldName), record),
  );
  if (levels.length === 0) return state;
  const rows = levels.flatMap((level): SettingRow | [] => {
    const row = state.row(level, name);
    return row ? { ...row, name: oldName, value: values.textIfReadable(domainId, row) ?? null, sealed: null } : [];
  });
  const cleared = levels.map((level) => ({ level, name: oldName }));
  return state.with(state, cleared, rows);
}
