import { Inject, Injectable } from '@nestjs/common';
import type { Progress } from '../../../config/launch';
import { DomainWork } from '../../../engine/chores/domain-work';
import { MIGRATE_COMMAND } from '../../../engine/registry/governance';
import { inStages, type Renamed } from '../../../engine/registry/renamed';
import { SettingValidatorRegistry } from '../../../engine/registry/setting-validator.registry';
import { Database } from '../../../engine/store/database';
import { ReadOnlyError } from '../../../engine/store/database-errors';
import { type DomainSet, dueFor, dueOrWithRows, isEmpty, withRowsNamed } from '../../../engine/store/domain-sets';
import { DatabaseRules } from '../../../engine/write/validate/database-rules';
import type { SettingRowCount } from '../../../model/results';
import { SettingError } from '../../../model/setting-error';
import { log } from '../../../support/log';
import { Failures } from '../failures';
import { type CarryRun, DomainCarrier } from './domain-carrier';
import type { DomainRead } from './due-changes';
import { RenameTracker, type Tracked } from './rename-tracker';
import { RuleCheck } from './rule-check';

const UNDER_NEW_NAME =
  'the right value under the new name. To keep the value that it has now, change it and change it back.';
const REFUSED_ADVICE =
  'Correct or reset the old values in the earlier build, or change the new definition. Then try again. Where a rule between ' +
  `settings refuses a change, you can also save ${UNDER_NEW_NAME}`;
const POSTPONED_ADVICE = `Carrying them over would break a rule between settings, so the values before them stay in force. Save ${UNDER_NEW_NAME}`;

export interface MigrateOptions extends Pick<CarryRun, 'dryRun' | 'migrated'> {
  onProgress?: Progress;
}

/**
 * Carries values over to the definitions that have a `from`. Each domain is one transaction, which also notes that it is done. So a
 * run can be killed and repeated, and several can go on at once.
 */
@Injectable()
export class CarryOver {
  constructor(
    @Inject(Database) private readonly database: Database,
    @Inject(SettingValidatorRegistry) private readonly registry: SettingValidatorRegistry,
    @Inject(DatabaseRules) private readonly databaseRules: DatabaseRules,
    @Inject(DomainWork) private readonly work: DomainWork,
    @Inject(RenameTracker) private readonly tracker: RenameTracker,
    @Inject(DomainCarrier) private readonly carrier: DomainCarrier,
    @Inject(RuleCheck) private readonly rules: RuleCheck,
  ) {}

  /** For a start that runs migrations. On a read-only database, it starts as one that only verifies would. */
  async atStart(): Promise<void> {
    try {
      const tracked = await this.tracker.track(this.inOrder(), false);
      const inConflict: string[] = [];
      const run = { tracked, dryRun: false, migrated: true, onConflicts: (id: string) => void inConflict.push(id) };
      const postponed = this.failures('Changes of renamed settings are not carried over yet', POSTPONED_ADVICE);
      const { rows, domains } = await this.carryAll(run, false, (...domain) =>
        this.carryOrPostpone(postponed, ...domain),
      );
      if (rows > 0) log.log(`Carried renamed settings over. Rows: ${rows}. Domains: ${domains}.`);
      await onlyWarning(async () => postponed.throwIfAny());
      if (inConflict.length === 0) return;
      await onlyWarning(() => this.rules.requireNoneBroken(newNamesOf(tracked), { domainIds: inConflict }));
    } catch (error) {
      if (!(error instanceof ReadOnlyError)) throw error;
      await this.verify();
    }
  }

  /**
   * For the command. It looks at every old row again, whatever is known of it.
   * @throws SettingError that names the domains whose values could not be carried over, or break a rule. The others have been carried over.
   */
  async migrate({ dryRun, migrated, onProgress }: MigrateOptions): Promise<SettingRowCount> {
    const renamed = this.inOrder();
    const tracked = dryRun ? await this.lookUp(renamed, migrated) : await this.tracker.track(renamed, true);
    const run = { tracked, dryRun, migrated };
    const done = await this.carryAll(run, true, (...domain) => this.carrier.carry(...domain), onProgress);
    await this.rules.requireNoneBroken(newNamesOf(tracked), dryRun ? { after: run } : {});
    return done;
  }

  /**
   * For a start that runs no migrations. It stops if a rename has never been carried out, as every tenant would get the default. What
   * the old build has changed since only earns a warning: an administrator's edit must not keep instances from starting.
   */
  async verify(): Promise<void> {
    const { renamed } = this.registry.definitions;
    for (const tracked of await this.tracker.lookUp(renamed)) {
      if (!(await this.tracker.hasWork(tracked))) continue;
      const { name, from } = tracked.declared;
      const message = `${from.name} has values that have not been carried over to ${name}. Run ${MIGRATE_COMMAND}.`;
      if (!tracked.rename?.completed) throw new Error(message);
      log.warn(message);
    }
  }

  /**
   * For a rename's first run.
   * @param asked - By a command. At a start, an old name with no values is usual: the database may be new.
   */
  private async warnOfLikelyMistakes({ declared: { name, from, definition } }: Tracked, asked: boolean): Promise<void> {
    const recorded = this.registry.definitions.recorded.byName.get(from.name);
    if (recorded?.governedBy && recorded.read && !definition.privileges?.read) {
      log.warn(
        `${from.name} needs the privilege "${recorded.read}" to be read, and ${name}, which gets its values, needs none.`,
      );
    }
    const unknown = asked && (!recorded || recorded.governedBy === 'successor');
    if (unknown && (await this.database.read((session) => isEmpty(session, withRowsNamed([from.name]))))) {
      log.warn(`${name} is from ${from.name}, which has no value and no definition on record. Is that the right name?`);
    }
  }

  private async carryAll(
    run: CarryRun,
    asked: boolean,
    carry: DomainCarrier['carry'],
    onProgress?: Progress,
  ): Promise<SettingRowCount> {
    const { tracked, dryRun, onConflicts } = run;
    for (const each of tracked) if (!each.rename?.completed) await this.warnOfLikelyMistakes(each, asked);
    const domains = domainsOf(run);
    let done = { rows: 0, domains: 0 };
    if (tracked.length > 0 && !(await this.database.read((session) => isEmpty(session, domains)))) {
      await this.databaseRules.prepare(tracked.map(({ declared }) => declared));
      const failures = this.failures('Renamed settings cannot be carried over', REFUSED_ADVICE);
      let conflicts = 0;
      run.onConflicts = (id, count) => ((conflicts += count), onConflicts?.(id, count));
      done = await this.work.each<DomainRead>(domains, (id, ahead) => failures.collect(id, carry(id, run, ahead)), {
        onProgress,
        readAhead: (ids) => this.carrier.readAhead(ids, run),
      });
      if (conflicts > 0)
        log.warn(
          `Values changed under both names: ${conflicts}. The values under the new name stay in force, and the audit lists them.`,
        );
      failures.throwIfAny();
    }
    if (!dryRun) await this.tracker.complete(tracked);
    return done;
  }

  /**
   * Once a rename has been carried out, administrators write through both builds. Two edits that are each valid can then break a rule
   * together. The later carry-over is refused, and that must not keep instances from starting.
   */
  private async carryOrPostpone(postponed: Failures, id: string, run: CarryRun, ahead?: DomainRead): Promise<number> {
    try {
      return await this.carrier.carry(id, run, ahead);
    } catch (error) {
      const firstRuns = run.tracked.filter(({ rename }) => !rename?.completed);
      const isRefusal = error instanceof SettingError && error.code === 'BAD_USER_INPUT';
      if (!isRefusal || firstRuns.length === run.tracked.length) throw error;
      // A value that is invalid by itself still stops the start, and so does a rename that cannot be carried out at all.
      await this.carrier.carry(id, { ...run, dryRun: true, only: 'each', onConflicts: undefined });
      const rows = await this.carrier.carry(id, { ...run, tracked: firstRuns, onConflicts: undefined });
      return rows + (await postponed.collect(id, Promise.reject(error)));
    }
  }

  private failures(problem: string, advice: string): Failures {
    const withOldName = (name: string): string =>
      [name, this.registry.definitions.get(name)?.from?.name].filter(Boolean).join(' from ');
    return new Failures(problem, advice, withOldName);
  }

  private inOrder(): Renamed[] {
    return inStages(this.registry.definitions.renamed).flat();
  }

  private async lookUp(renamed: readonly Renamed[], migrated: boolean): Promise<Tracked[]> {
    return migrated ? this.tracker.lookUp(renamed) : renamed.map((declared) => ({ declared, rename: undefined }));
  }
}

/** A dry run has scanned nothing, so it looks at every domain that has an old row. */
function domainsOf({ tracked, dryRun, migrated }: CarryRun): DomainSet {
  const ids = tracked.flatMap(({ rename }) => rename?.id ?? []);
  const oldNames = tracked.map(({ declared }) => declared.from.name);
  if (!dryRun) return dueFor(ids);
  return migrated ? dueOrWithRows(ids, oldNames) : withRowsNamed(oldNames);
}

function newNamesOf(tracked: readonly Tracked[]): string[] {
  return tracked.map(({ declared }) => declared.name);
}

/** Logs a refusal of stored values, which is not to stop a start. */
async function onlyWarning(check: () => Promise<void>): Promise<void> {
  try {
    await check();
  } catch (error) {
    if (!(error instanceof SettingError) || error.code !== 'BAD_USER_INPUT') throw error;
    log.warn(error.message);
  }
}
