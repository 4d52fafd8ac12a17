import { Inject, Injectable } from '@nestjs/common';
import { Caller } from '../../core/caller';
import { DOMAIN } from '../../core/level';
import { throwOnBlocker } from '../../core/setting-error';
import { type SettingViolation, violationAt } from '../../core/violation';
import { DomainState } from '../../read/domain-state';
import { EffectiveValues } from '../../read/effective-values';
import { convertRow, type OldRowChange, oldRowChanges, recordOf } from '../../read/renamed-rows';
import type { Renamed } from '../../registry/renamed';
import { type Carried, CARRIED_OVER, loadCarried, saveCarried } from '../../store/carried';
import { Database } from '../../store/database';
import { loadSmallDomains } from '../../store/load-domain';
import type { Change } from '../../write/change';
import { ChoreWriter } from '../chore-writer';

export interface CarryMode {
  dryRun: boolean;
  /** False if a dry run meets the tables of format 1. */
  migrated: boolean;
  onConflict?(this: void): void;
}

export interface DomainRead {
  state: DomainState;
  records: Carried[];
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
    @Inject(Database) private readonly database: Database,
    @Inject(EffectiveValues) private readonly values: EffectiveValues,
    @Inject(ChoreWriter) private readonly writer: ChoreWriter,
  ) {}

  /** Reading domains together halves the statements of a run. The records are read second, so they are no older than the states. */
  readAhead(domainIds: readonly string[], { migrated }: CarryMode): Promise<Map<string, DomainRead>> {
    return this.database.read(async (session) => {
      const loads = await loadSmallDomains(session, domainIds);
      const carried = migrated ? await loadCarried(session, [...loads.keys()]) : [];
      const readOf = (id: string, load: Parameters<DomainState['after']>[0]): DomainRead => ({
        state: DomainState.empty(id).after(load),
        records: carried.filter(({ domainId }) => domainId === id),
      });
      return new Map(Array.from(loads, ([id, load]) => [id, readOf(id, load)]));
    });
  }

  /**
   * Gives the number of rows changed.
   * @param ahead - Used unless the domain has changed since it was read.
   * @throws SettingError with violations if a value cannot be carried over
   */
  carry(
    domainId: string,
    renamed: readonly Renamed[],
    { dryRun, migrated, onConflict }: CarryMode,
    ahead?: DomainRead,
  ): Promise<number> {
    return this.writer.write(Caller.trustedIn(domainId), { dryRun, readAhead: ahead?.state }, async (session, lock) => {
      const read = ahead?.state.isAt(lock) ? ahead : undefined;
      const records = read?.records ?? (migrated ? await loadCarried(session, [domainId]) : []);
      // Another instance may have been quicker. A dry run has marked no domain as due, and looks at every rename.
      const due = renamed.filter((declared) => dryRun || recordOf(declared, records)?.due);
      if (due.length === 0) return undefined;

      const state = (read && this.writer.confirmed(read.state, lock)) ?? (await this.writer.load(session, domainId));
      const work = due.map((declared) => {
        const all = oldRowChanges(declared, state, records, this.values);
        for (const { status } of all) if (status === 'conflict') onConflict?.();
        return {
          declared,
          carried: recordOf(declared, records),
          found: all.filter(({ status }) => status !== 'conflict'),
        };
      });
      throwOnBlocker(work.flatMap(problemsOf));
      const changes = work.map(changesOf);
      const sources = work.flatMap(({ declared }, n) => (changes[n]?.length ? declared.from.name : []));
      return {
        state,
        changes: changes.flat(),
        options: {
          comment: (CARRIED_OVER + [...new Set(sources)].join(', ')).slice(0, 1000),
          carried: true,
          project: (domain) => this.asCarried(domain, due),
        },
        finish: (saved) =>
          saveCarried(
            session,
            work.map((each) => agreed(each, saved)),
          ),
      };
    });
  }

  /** The global level is carried over before the domains, whose own values will hide it. */
  private asCarried(state: DomainState, renamed: readonly Renamed[]): DomainState {
    const rows = renamed.flatMap((declared) =>
      state.rowsNamed(new Set([declared.from.name])).flatMap((old) => {
        const converted = state.row(old.level, declared.name)
          ? undefined
          : convertRow(declared, old, state.domainId, this.values);
        return converted && 'text' in converted
          ? { ...old, name: declared.name, value: converted.text, sealed: null }
          : [];
      }),
    );
    return state.with(state, [], rows);
  }
}

function problemsOf({ declared: { name }, found }: Work): SettingViolation[] {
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
    return { kind: 'set', name, level, value: converted.text, locked: old.locked, ...described };
  });
}

/** The record of a rename whose rows now agree, apart from those in conflict. */
function agreed({ declared, carried, found }: Work, saved: DomainState): Carried {
  const versions = new Map(carried?.versions);
  for (const { level, old } of found) {
    const row = saved.row(level, declared.name);
    if (old ?? row) versions.set(level, [old?.version ?? 0, row?.version ?? 0]);
    else versions.delete(level);
  }
  return { ...(carried as Carried), versions };
}
