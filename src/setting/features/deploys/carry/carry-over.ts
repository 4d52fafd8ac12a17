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

/**
 * Carries values over to the definitions that have a `from`. It has three ways in: `atStart` for a start that runs migrations, `verify` for
 * a start that runs none, and `migrate` for the command.
 *
 * Each domain is one transaction, which also records that the domain is done. So a run can be killed and repeated, and several can go on at
 * once. The price is that a run which fails leaves some domains carried over and others not.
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

  /** Carries over what is due. On a read-only database it only verifies, so that an instance can start there. */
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
      await warnIfRefused(async () => postponed.throwIfAny());
      if (inConflict.length === 0) return;
      await warnIfRefused(() => this.rules.requireNoneBroken(newNames(tracked), { domainIds: inConflict }));
    } catch (error) {
      if (!(error instanceof ReadOnlyError)) throw error;
      await this.verify();
    }
  }

  /**
   * Scans every old row again, whatever is recorded about it, and carries over what is due.
   * @throws SettingError that names the domains whose values could not be carried over, or break a rule. The others have been carried over.
   */
  async migrate(dryRun: boolean, migrated: boolean, onProgress?: Progress): Promise<SettingRowCount> {
    const renamed = this.inOrder();
    const tracked = dryRun ? await this.lookUp(renamed, migrated) : await this.tracker.track(renamed, true);
    const run = { tracked, dryRun, migrated };
    const done = await this.carryAll(run, true, (...domain) => this.carrier.carry(...domain), onProgress);
    await this.rules.requireNoneBroken(newNames(tracked), dryRun ? { after: run } : {});
    return done;
  }

  /**
   * Throws if a rename has never been carried out, as every tenant would get the default. If the old build has only changed values since,
   * this logs a warning: an administrator's edit must not keep instances from starting.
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
   * Warns, before a rename's first run, of a lost privilege or a misspelt old name.
   * @param asked - A command asked for the run. At a start, an old name with no values is usual, as the database may be new.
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
    const domains = domainsToVisit(run);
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
   * Carries a domain over at a start. Once a rename has been carried out, administrators write through both builds, and two valid edits can
   * together break a rule. Such a carry-over is refused, but is only noted in `postponed`, so that instances can still start.
   */
  private async carryOrPostpone(postponed: Failures, id: string, run: CarryRun, ahead?: DomainRead): Promise<number> {
    try {
      return await this.carrier.carry(id, run, ahead);
    } catch (error) {
      const firstRuns = run.tracked.filter(({ rename }) => !rename?.completed);
      if (!isInvalidInput(error) || firstRuns.length === run.tracked.length) throw error;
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

/** Returns the domains that a run visits. A dry run has scanned nothing, so it visits every domain that has an old row. */
function domainsToVisit({ tracked, dryRun, migrated }: CarryRun): DomainSet {
  const ids = tracked.flatMap(({ rename }) => rename?.id ?? []);
  const oldNames = tracked.map(({ declared }) => declared.from.name);
  if (!dryRun) return dueFor(ids);
  return migrated ? dueOrWithRows(ids, oldNames) : withRowsNamed(oldNames);
}

function newNames(tracked: readonly Tracked[]): string[] {
  return tracked.map(({ declared }) => declared.name);
}

function isInvalidInput(error: unknown): error is SettingError {
  return error instanceof SettingError && error.code === 'BAD_USER_INPUT';
}

/** Runs a check of stored values, and only logs its refusal, which must not stop a start. */
async function warnIfRefused(check: () => Promise<void>): Promise<void> {
  await check().catch((error: unknown) => {
    if (!isInvalidInput(error)) throw error;
    log.warn(error.message);
  });
}
