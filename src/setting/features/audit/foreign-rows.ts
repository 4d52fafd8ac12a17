import type { DomainState } from '../../engine/read/domain-state';
import type { EffectiveValues } from '../../engine/read/effective-values';
import { type OldRowChange, oldRowChanges } from '../../engine/read/renamed-rows';
import { isRenamedAway, MIGRATE_COMMAND, retireCommand, ungoverned } from '../../engine/registry/governance';
import type { Renamed } from '../../engine/registry/renamed';
import type { SettingValidatorRegistry } from '../../engine/registry/setting-validator.registry';
import { type Carried, loadCarried } from '../../engine/store/carried';
import type { Session } from '../../engine/store/session';
import type { SettingRow } from '../../engine/store/setting-row';
import { type Finding, type SettingViolation, violationAt } from '../../model/violation';
import type { Pace } from '../../support/pace';

export interface ForeignRows {
  /** The rows that this build cannot validate, as their rules are another build's. */
  rows: ReadonlySet<SettingRow>;
  violations: SettingViolation[];
}

/** Finds the rows whose rules another build has and this build lacks, and the changes of renamed settings that have not been carried over. */
export async function findForeignRows(
  state: DomainState,
  registry: SettingValidatorRegistry,
  values: EffectiveValues,
  session: () => Promise<Session>,
  pace: Pace,
): Promise<ForeignRows> {
  const { definitions } = registry;
  const rows = new Set(await pace.filter(state.rows(), ({ name }) => ungoverned(registry, name)));
  const renamed = definitions.renamed.filter(({ from }) => !definitions.isRetired(from.name));
  if (rows.size === 0 && renamed.length === 0) return { rows, violations: [] };

  const carried = await loadCarried(await session(), [state.domainId]);
  const abandoned = [...rows].filter((row) => !isRenamedAway(registry, row.name) && !isCarried(row, carried));
  const violations = [
    ...abandoned.map((row) => violationAt(row, noLongerGoverned(registry, row.name))),
    ...renamed.flatMap((declared) =>
      oldRowChanges(declared, state, carried, values).flatMap((change) =>
        change.status === 'same'
          ? []
          : violationAt({ name: declared.name, level: change.level }, notCarried(registry, declared, change)),
      ),
    ),
  ];
  return { rows, violations };
}

/** Whether this version of the row has been carried over to a new name. The rename may be another build's, which this build does not declare. */
function isCarried({ name, level, version }: SettingRow, carried: readonly Carried[]): boolean {
  return carried.some(({ oldName, versions }) => oldName === name && versions.get(level)?.[0] === version);
}

function noLongerGoverned(registry: SettingValidatorRegistry, name: string): Finding {
  return {
    code: 'UNGOVERNED',
    severity: 'WARNING',
    message:
      `${name} has a value, and this build lacks its rules. That is as it should be if a newer build or another feature has them. ` +
      `If it was renamed, give the new definition a "from". ` +
      `If no build is to have it again, run "${retireCommand(registry, name)}".`,
  };
}

function notCarried(
  registry: SettingValidatorRegistry,
  { name, from }: Renamed,
  { status, converted }: OldRowChange,
): Finding {
  const params = { from: from.name };
  if (status === 'due' && 'problem' in converted) {
    return { code: 'CONVERT', message: `${from.name} cannot be carried over to ${name}. ${converted.problem}`, params };
  }
  if (status === 'due') {
    const message = `A change of ${from.name} has not been carried over to ${name} yet. Run ${MIGRATE_COMMAND}.`;
    return { code: 'NOT_CARRIED_OVER', severity: 'WARNING', message, params };
  }
  const message =
    `Both ${from.name} and its successor ${name} have been changed, and they differ. ${name} is in force: check that it is ` +
    `right. This warning ends with "${retireCommand(registry, from.name)}".`;
  return { code: 'RENAME_CONFLICT', severity: 'WARNING', message, params };
}
