import { Inject, Injectable } from '@nestjs/common';
import type { Progress } from '../../core/launch';
import { log } from '../../core/log';
import type { SettingRowCount } from '../../core/results';
import { MIGRATE_COMMAND } from '../../registry/governance';
import { inStages, type Renamed } from '../../registry/renamed';
import { SettingValidatorRegistry } from '../../registry/setting-validator.registry';
import { Database } from '../../store/database';
import { ReadOnlyError } from '../../store/database-errors';
import { type DomainSet, dueFor, dueOrWithRows, isEmpty, withRowsNamed } from '../../store/domain-sets';
import { DatabaseRules } from '../../write/validate/database-rules';
import { DomainWork } from '../domain-work';
import { Failures } from '../failures';
import { type CarryMode, DomainCarrier, type DomainRead } from './domain-carrier';
import { RenameTracker, type Tracked } from './rename-tracker';

export interface CarryOptions extends Partial<Omit<CarryMode, 'onConflict'>> {
  /** Looks at every old row again, whatever is known of it. */
  rescan?: boolean;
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
  ) {}

  /** For a start that runs migrations. On a read-only database, it starts as one that only verifies would. */
  async atStart(): Promise<void> {
    try {
      const { rows, domains } = await this.run({});
      if (rows > 0) log.log(`Carried renamed settings over. Rows: ${rows}. Domains: ${domains}.`);
    } catch (error) {
      if (!(error instanceof ReadOnlyError)) throw error;
      await this.verify();
    }
  }

  /** @throws SettingError that names the domains whose values could not be carried over. The others have been. */
  async run({ dryRun = false, migrated = true, rescan = false, onProgress }: CarryOptions): Promise<SettingRowCount> {
    const mode = { dryRun, migrated };
    const total = { rows: 0, domains: 0 };
    for (const stage of inStages(this.registry.definitions.renamed)) {
      const tracked = dryRun ? await this.lookUp(stage, migrated) : await this.tracker.track(stage, rescan);
      for (const each of tracked) if (!each.rename?.completed) await this.warnOfLikelyMistakes(each, rescan);
      const done = await this.carryAll(tracked, mode, onProgress);
      total.rows += done.rows;
      total.domains += done.domains;
      if (!dryRun) await this.tracker.complete(tracked);
    }
    return total;
  }

  /**
   * For a start that runs no migrations. It stops if a rename has never been carried out, as every tenant would get the default. What
   * the old build has changed since only earns a warning: an administrator's edit must not keep instances from starting.
   */
  async verify(): Promise<void> {
    const { renamed } = this.registry.definitions;
    for (const tracked of renamed.length > 0 ? await this.tracker.lookUp(renamed) : []) {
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
    tracked: readonly Tracked[],
    mode: CarryMode,
    onProgress?: Progress,
  ): Promise<SettingRowCount> {
    const domains = domainsOf(tracked, mode);
    if (await this.database.read((session) => isEmpty(session, domains))) return { rows: 0, domains: 0 };

    const renamed = tracked.map(({ declared }) => declared);
    await this.databaseRules.prepare(renamed);
    const failures = new Failures(
      'Renamed settings cannot be carried over',
      'Correct or reset the old values in the earlier build, or change the new definition. Then try again.',
      (name) => [name, this.registry.definitions.get(name)?.from?.name].filter(Boolean).join(' from '),
    );
    let conflicts = 0;
    const run = { ...mode, onConflict: () => conflicts++ };
    const done = await this.work.each<DomainRead>(
      domains,
      (id, ahead) => failures.collect(id, this.carrier.carry(id, renamed, run, ahead)),
      { onProgress, readAhead: (ids) => this.carrier.readAhead(ids, mode) },
    );
    if (conflicts > 0)
      log.warn(`Values changed under both names: ${conflicts}. The new name's stay, and the audit lists them.`);
    failures.throwIfAny();
    return done;
  }

  private async lookUp(stage: readonly Renamed[], migrated: boolean): Promise<Tracked[]> {
    return migrated ? this.tracker.lookUp(stage) : stage.map((declared) => ({ declared, rename: undefined }));
  }
}

/** A dry run has scanned nothing, so it looks at every domain that has an old row. */
function domainsOf(tracked: readonly Tracked[], { dryRun, migrated }: CarryMode): DomainSet {
  const ids = tracked.flatMap(({ rename }) => rename?.id ?? []);
  const oldNames = tracked.map(({ declared }) => declared.from.name);
  if (!dryRun) return dueFor(ids);
  return migrated ? dueOrWithRows(ids, oldNames) : withRowsNamed(oldNames);
}
