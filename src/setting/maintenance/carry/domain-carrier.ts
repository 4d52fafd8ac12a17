import { Inject, Injectable } from '@nestjs/common';
import { Caller } from '../../core/caller';
import { DOMAIN } from '../../core/level';
import { throwOnBlocker } from '../../core/setting-error';
import { violationAt } from '../../core/violation';
import type { DomainState } from '../../read/domain-state';
import { EffectiveValues } from '../../read/effective-values';
import { carriedOf, type OldRowChange, oldRowChanges } from '../../read/renamed-rows';
import type { Renamed } from '../../registry/renamed';
import { type Carried, loadCarried, saveCarried } from '../../store/carried';
import type { Session } from '../../store/session';
import type { Change } from '../../write/change';
import { ChoreWriter } from '../chore-writer';

export interface CarryMode {
  dryRun: boolean;
  /** False if a dry run meets the tables of format 1. */
  migrated: boolean;
}

interface Work {
  declared: Renamed;
  carried: Carried | undefined;
  /** Without those in conflict, which stay as they are. */
  found: OldRowChange[];
}

/** Carries one domain's values over to their new names, in one revision. */
@Injectable()
export class DomainCarrier {
  constructor(
    @Inject(EffectiveValues) private readonly values: EffectiveValues,
    @Inject(ChoreWriter) private readonly writer: ChoreWriter,
  ) {}

  /** Gives the number of rows changed. @throws SettingError with violations if a value cannot be carried over */
  carry(domainId: string, renamed: readonly Renamed[], { dryRun, migrated }: CarryMode): Promise<number> {
    return this.writer.write(Caller.trusted({ id: domainId }), dryRun, async (session, load) => {
      const records = migrated ? await loadCarried(session, domainId) : [];
      // Another instance may have been quicker. A dry run has marked no domain as due, and looks at every rename.
      const due = renamed.filter((declared) => dryRun || carriedOf(declared, records)?.due);
      if (due.length === 0) return undefined;

      const state = await load();
      const work = due.map((declared) => ({
        declared,
        carried: carriedOf(declared, records),
        found: oldRowChanges(declared, state, records, this.values).filter(({ status }) => status !== 'conflict'),
      }));
      const sources = work.flatMap((each) => (changesOf(each).length > 0 ? each.declared.from.name : []));
      throwOnBlocker(work.flatMap(problemsOf));
      return {
        changes: work.flatMap(changesOf),
        options: { comment: `Carried over from ${[...new Set(sources)].join(', ')}`.slice(0, 1000) },
        finish: (saved) => noteAgreement(session, work, saved),
      };
    });
  }
}

function problemsOf({ declared: { name }, found }: Work): ReturnType<typeof violationAt>[] {
  return found.flatMap(({ level, converted }) =>
    'problem' in converted ? violationAt({ name, level }, { code: 'CONVERT', message: converted.problem }) : [],
  );
}

function changesOf({ declared: { name, definition }, found }: Work): Change[] {
  return found.flatMap(({ level, old, converted, status }): Change | [] => {
    if (status === 'same' || 'problem' in converted) return [];
    if (!old || converted.text === null) return { kind: 'reset', name, level };
    const described = level === DOMAIN && {
      category: definition.category ?? old.category,
      description: old.description,
    };
    return { kind: 'set', name, level, value: converted.text, ...described };
  });
}

async function noteAgreement(session: Session, work: readonly Work[], saved: DomainState): Promise<void> {
  for (const { declared, carried, found } of work) {
    const versions = new Map(carried?.versions);
    for (const { level, old } of found) {
      const row = saved.row(level, declared.name);
      if (old ?? row) versions.set(level, [old?.version ?? 0, row?.version ?? 0]);
      else versions.delete(level);
    }
    await saveCarried(session, saved.domainId, (carried as Carried).renameId, versions);
  }
}
