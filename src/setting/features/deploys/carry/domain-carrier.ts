import { Inject, Injectable } from '@nestjs/common';
import { ChoreWriter } from '../../../engine/chores/chore-writer';
import { DomainState } from '../../../engine/read/domain-state';
import { EffectiveValues } from '../../../engine/read/effective-values';
import { recordOf } from '../../../engine/read/renamed-rows';
import { type Carried, CARRIED_OVER, loadCarried, saveCarried } from '../../../engine/store/carried';
import { requireComplete } from '../../../engine/store/completeness';
import { Database } from '../../../engine/store/database';
import { type DomainLoad, loadWhole } from '../../../engine/store/load-domain';
import type { Lock } from '../../../engine/store/lock-domain';
import type { Session } from '../../../engine/store/session';
import type { ChoreOptions } from '../../../engine/write/write';
import { Caller } from '../../../model/caller';
import { GLOBAL_ID } from '../../../model/level';
import { type DomainRead, DueChanges } from './due-changes';
import type { Tracked } from './rename-tracker';

/** What all domains of one run have in common. */
export interface CarryRun extends Pick<ChoreOptions, 'only'> {
  /** The renames in order: in a chain from A to B to C, the rename to B comes first. */
  tracked: readonly Tracked[];
  dryRun: boolean;
  /** False if a dry run finds the tables still in storage format 1, which has no records of renames. */
  migrated: boolean;
  /** A dry run saves nothing, so it keeps here the global level as a real run would have left it. */
  global?: DomainState;
  onConflicts?(this: void, domainId: string, count: number): void;
}

/** Carries one domain's values over to their new names, in one revision. */
@Injectable()
export class DomainCarrier {
  constructor(
    @Inject(Database) private readonly database: Database,
    @Inject(EffectiveValues) private readonly values: EffectiveValues,
    @Inject(ChoreWriter) private readonly writer: ChoreWriter,
  ) {}

  /** Reads several domains together, which halves a run's statements. The records are read second, so they are no older than the states. */
  readAhead(domainIds: readonly string[], run: CarryRun): Promise<Map<string, DomainRead>> {
    return this.database.read(async (session) => {
      const loads = new Map<string, DomainLoad>();
      for (const [n, load] of (await loadWhole(session, domainIds, { global: false, history: true })).entries()) {
        requireComplete(session.tables, load.facts, [load.head.stamp]);
        if (!load.large) loads.set(domainIds[n] as string, load);
      }
      const carried = await loadRecords(session, [...loads.keys()], run);
      const withRecords = (id: string, load: DomainLoad): DomainRead => ({
        state: DomainState.empty(id).after(load),
        records: carried.filter(({ domainId }) => domainId === id),
      });
      return new Map(Array.from(loads, ([id, load]) => [id, withRecords(id, load)]));
    });
  }

  /** Reads a domain under its lock. What was read `ahead` is used unless the domain has changed since. */
  async read(session: Session, lock: Lock, domainId: string, run: CarryRun, ahead?: DomainRead): Promise<DomainRead> {
    const read = ahead?.state.isAt(lock) ? ahead : undefined;
    const records = read?.records ?? (await loadRecords(session, [domainId], run));
    const state = (read && this.writer.confirmed(read.state, lock)) ?? (await this.writer.load(session, domainId));
    return { state: run.global ? state.on(run.global) : state, records };
  }

  /** Works out a domain's changes. A dry run has marked no domain as due, so it looks at every rename. */
  dueChanges(read: DomainRead, { tracked, dryRun }: CarryRun): DueChanges {
    return new DueChanges(tracked, read, this.values, dryRun);
  }

  /**
   * Returns the number of rows changed.
   * @throws SettingError with violations if a value cannot be carried over
   */
  carry(domainId: string, run: CarryRun, ahead?: DomainRead): Promise<number> {
    const { dryRun, only } = run;
    return this.writer.write(Caller.trustedIn(domainId), { dryRun, readAhead: ahead?.state }, async (session, lock) => {
      const read = await this.read(session, lock, domainId, run, ahead);
      // Another instance may have carried this domain over already.
      if (!dryRun && !run.tracked.some(({ declared }) => recordOf(declared, read.records)?.due)) return undefined;

      const due = this.dueChanges(read, run);
      if (due.conflicts > 0) run.onConflicts?.(domainId, due.conflicts);
      if (dryRun && domainId === GLOBAL_ID) run.global = due.outcome;
      return {
        state: read.state,
        changes: due.changes,
        comment: (CARRIED_OVER + [...due.sources].join(', ')).slice(0, 1000),
        options: {
          carried: true,
          only,
          followedBy: async (id, globalSession) => {
            const records = await loadRecords(globalSession, [id], run);
            const state = await this.writer.load(globalSession, id);
            return { state, changes: this.dueChanges({ state, records }, run).changes };
          },
        },
        finish: (saved) => saveCarried(session, due.agreedVersions(saved)),
      };
    });
  }
}

async function loadRecords(session: Session, domainIds: readonly string[], { migrated }: CarryRun): Promise<Carried[]> {
  return migrated ? loadCarried(session, domainIds) : [];
}
