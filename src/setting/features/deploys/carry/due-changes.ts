import type { DomainState } from '../../../engine/read/domain-state';
import type { EffectiveValues } from '../../../engine/read/effective-values';
import { type OldRowChange, oldRowChanges, recordOf } from '../../../engine/read/renamed-rows';
import type { Renamed } from '../../../engine/registry/renamed';
import type { Carried, CarriedVersions } from '../../../engine/store/carried';
import type { SettingRow } from '../../../engine/store/setting-row';
import type { Change } from '../../../model/change-set';
import { DOMAIN } from '../../../model/level';
import type { Tracked } from './rename-tracker';

/** A domain's state, with the records of what has been carried over in that domain. */
export interface DomainRead {
  state: DomainState;
  records: Carried[];
}

interface Work extends Tracked {
  record: Carried | undefined;
  /** The old rows that have changed, apart from those in conflict, which stay as they are. */
  found: OldRowChange[];
}

/** What a carry-over has to do in one domain. It is worked out in memory, and nothing in it has been validated. */
export class DueChanges {
  readonly changes: Change[] = [];
  /** The old names that the changes come from. */
  readonly sources = new Set<string>();
  conflicts = 0;
  /** The domain as the changes would leave it. */
  outcome: DomainState;
  private readonly work: Work[] = [];

  /**
   * @param tracked - The renames, in the order of `CarryRun.tracked`.
   * @param unmarked - Also looks at the renames for which the domain has not been marked as due.
   */
  constructor(tracked: readonly Tracked[], { state, records }: DomainRead, values: EffectiveValues, unmarked: boolean) {
    this.outcome = state;
    const filled = new Set<string>();
    for (const { declared, rename } of tracked) {
      const record = recordOf(declared, records);
      if (!unmarked && !record?.due && !filled.has(declared.from.name)) continue;
      const all = oldRowChanges(declared, this.outcome, records, values);
      const found = all.filter(({ status }) => status !== 'conflict');
      const due = found.filter(({ status }) => status === 'due');
      this.conflicts += all.length - found.length;
      this.work.push({ declared, rename, record, found });
      if (due.length === 0) continue;
      for (const each of due) this.changes.push(changeForNewName(declared, each));
      this.sources.add(declared.from.name);
      filled.add(declared.name);
      this.outcome = withCarried(this.outcome, declared, due);
    }
  }

  /** Returns the versions to record once the changes are saved. The old and new rows then agree, apart from those in conflict. */
  agreedVersions(saved: DomainState): CarriedVersions[] {
    return this.work.map(({ declared: { name, from }, rename, record, found }) => {
      const versions = new Map(record?.versions);
      for (const { level } of found) {
        const [old, row] = [saved.row(level, from.name), saved.row(level, name)];
        if (old ?? row) versions.set(level, [old?.version ?? 0, row?.version ?? 0]);
        else versions.delete(level);
      }
      return { domainId: saved.domainId, renameId: rename?.id as string, versions };
    });
  }
}

function changeForNewName({ name, definition }: Renamed, { level, old, converted }: OldRowChange): Change {
  if ('problem' in converted) return { kind: 'malformed', name, level, code: 'CONVERT', problem: converted.problem };
  if (!old || converted.text === null) return { kind: 'reset', name, level };
  const described = level === DOMAIN && { category: definition.category ?? old.category, description: old.description };
  return { kind: 'set', name, level, value: converted.text, locked: old.locked, ...described };
}

function withCarried(state: DomainState, { name }: Renamed, due: readonly OldRowChange[]): DomainState {
  const convertible = due.filter(({ converted }) => 'text' in converted);
  const rows = convertible.flatMap(({ old, converted }): SettingRow | [] =>
    old && 'text' in converted && converted.text !== null
      ? { ...old, name, value: converted.text, sealed: null, version: state.revision + 1 }
      : [],
  );
  return state.with(
    state,
    convertible.map(({ level }) => ({ level, name })),
    rows,
  );
}
