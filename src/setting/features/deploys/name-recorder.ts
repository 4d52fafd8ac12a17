import { setTimeout as sleep } from 'node:timers/promises';
import { isDeepStrictEqual } from 'node:util';
import { Inject, Injectable } from '@nestjs/common';
import { SettingConfig } from '../../config/options';
import { NameCache } from '../../engine/read/name-cache';
import { MARGIN_MS } from '../../engine/read/staleness';
import { AccessRules } from '../../engine/registry/access-rules';
import { namesToRecord } from '../../engine/registry/governance';
import { earlierNamesOf, heirsOf, renamesOf } from '../../engine/registry/lineage';
import { SettingValidatorRegistry } from '../../engine/registry/setting-validator.registry';
import { checkComplete, hasNoDomains } from '../../engine/store/completeness';
import { Database } from '../../engine/store/database';
import { IncompleteTablesError, ReadOnlyError, unavailable } from '../../engine/store/database-errors';
import { isEmpty, withRowsNamed } from '../../engine/store/domain-sets';
import { lockNames, namesVersion, readNamesVersion, saveNames } from '../../engine/store/name-records';
import { reopenRenames } from '../../engine/store/renames';
import type { Session } from '../../engine/store/session';
import { GLOBAL_ID } from '../../model/level';
import {
  isWeaker,
  losesProtection,
  mergeRenames,
  type NameRecord,
  type NameRecords,
  NO_RECORDS,
  type RecordedRename,
  type ReplacedRecord,
} from '../../model/name-record';
import { log, messageOf } from '../../support/log';

/** The longest poll interval that a start waits for. With a longer interval, the start relies on the listener. */
const LONGEST_POLL_MS = 1000;

/**
 * Tells the database which names this build governs, so that the builds which lack their rules leave them alone.
 *
 * While the database is read-only, the recording is `postponed`. A timer then records the names later, and records them again if a
 * restore has lost them. So an instance can always start, at the price of a time in which other builds do not know this build's names.
 */
@Injectable()
export class NameRecorder {
  private timer: NodeJS.Timeout | undefined;
  private retrying: Promise<unknown> | undefined;
  /** True while the database takes no writes and lacks some of the records. */
  private postponed = false;

  constructor(
    @Inject(SettingConfig) private readonly config: SettingConfig,
    @Inject(Database) private readonly database: Database,
    @Inject(SettingValidatorRegistry) private readonly registry: SettingValidatorRegistry,
    @Inject(NameCache) private readonly names: NameCache,
  ) {}

  /** Reads the records, and changes none. */
  load(): Promise<void> {
    return this.database.read(async (session) => this.names.catchUp(session, await readNamesVersion(session)));
  }

  /** Records this build's names if the loaded records differ. On a read-only database this is put off, so that the instance can start. */
  async record(): Promise<void> {
    try {
      await this.saveDifferences();
      this.postponed = false;
    } catch (error) {
      if (!(error instanceof ReadOnlyError)) throw error;
      if (!this.postponed) log.warn('The database is read-only. The governed names will be recorded once it is not.');
      this.postponed = true;
    }
  }

  /** Starts the timer that records what was put off or lost in a restore. A retired name keeps its record, so it stays retired. */
  keepRecorded(): void {
    let checked = this.registry.definitions.recorded;
    const check = (): void => {
      const { recorded } = this.registry.definitions;
      if (this.retrying || (recorded === checked && !this.postponed)) return;
      const lost =
        this.differences(recorded).some(({ name }) => !recorded.byName.has(name)) ||
        this.mergedRenames(recorded).length > recorded.renames.length;
      if (!lost && !this.postponed) return void (checked = recorded);
      if (!this.database.reachable) return;
      this.retrying = this.recordUnlessRestoring()
        .catch((error: unknown) => log.warn(`The governed names could not be recorded this time: ${messageOf(error)}`))
        .finally(() => (this.retrying = undefined));
    };
    this.timer = setInterval(check, Math.max(LONGEST_POLL_MS, this.config.cache.pollIntervalMs)).unref();
  }

  async stop(): Promise<void> {
    clearInterval(this.timer);
    await this.retrying;
  }

  /** Runs work that changes the records, in a transaction, and then brings this instance's copy up to date. */
  async change<T>(work: (session: Session, recorded: NameRecords) => Promise<T>): Promise<T> {
    const { writeTimeoutMs } = this.config.limits;
    const limits = { ...this.config.limits, lockTimeoutMs: writeTimeoutMs, statementTimeoutMs: writeTimeoutMs };
    const late = (): Error =>
      unavailable(
        `An open transaction kept the governed names busy for more than ${writeTimeoutMs} ms (limits.writeTimeoutMs). Try again.`,
      );
    const result = await this.database.limited(limits, late, async (session) =>
      work(session, await lockNames(session)),
    );
    await this.load();
    return result;
  }

  /** Waits until every instance has had to refresh what it had cached before this call. */
  waitForOtherInstances(): Promise<void> {
    return sleep(Math.min(LONGEST_POLL_MS, this.config.cache.pollIntervalMs) + MARGIN_MS);
  }

  /** Records the names unless a restore is under way. Records written during a restore would collide with the backup's, and make the restore fail. */
  private async recordUnlessRestoring(): Promise<void> {
    try {
      if (await this.database.read(awaitsRestore)) return;
      await this.load();
      await this.record();
    } catch (error) {
      if (!(error instanceof IncompleteTablesError)) throw error;
    }
  }

  private async saveDifferences(): Promise<void> {
    const known = this.registry.definitions.recorded;
    const differences = this.differences(known);
    if (differences.length === 0 && isDeepStrictEqual(this.mergedRenames(known), known.renames)) return;
    this.warnOfReusedNames(differences);
    const hidesStoredValues = await this.change(async (session, recorded) => {
      const records = this.differences(recorded);
      const byName = new Map([...recorded.byName, ...records.map((record) => [record.name, record] as const)]);
      const replaced = [...recorded.replaced, ...retiredRecordsToKeep(records, recorded)];
      const next = { ...recorded, byName, replaced, renames: this.mergedRenames(recorded) };
      await saveNames(session, records, next);
      await reopenRenames(
        session,
        records.map(({ name }) => name),
      );
      return !(await isEmpty(session, withRowsNamed(newlyHidden(recorded, next))));
    });
    if (hidesStoredValues) await this.waitForOtherInstances();
  }

  private warnOfReusedNames(records: readonly NameRecord[]): void {
    const { definitions } = this.registry;
    const asDefined = new AccessRules(definitions.all, NO_RECORDS, 'values');
    for (const { name } of records) {
      if (!definitions.isRetired(name) || !definitions.historyAccess.hidesMoreThan(asDefined, name)) continue;
      log.warn(
        `${name} is the name of a retired setting that was more closely protected. All history under that name stays as ` +
          'protected as it was, the new changes too. To avoid that, give the new setting another name.',
      );
    }
  }

  /** The recorded renames, with those of this build. */
  private mergedRenames({ renames }: NameRecords): RecordedRename[] {
    return mergeRenames(renames, renamesOf(this.registry.definitions.all));
  }

  /** Returns this build's records that need saving. If two builds define a name, the one that started last decides its privileges. */
  private differences({ byName }: NameRecords): NameRecord[] {
    return namesToRecord(this.registry, this.config.limits.nameLength).filter((own) => {
      const recorded = byName.get(own.name);
      return !isWeaker(own.governedBy, recorded?.governedBy) && !isDeepStrictEqual(own, recorded);
    });
  }
}

/** Returns the retired records that `records` overwrite and that must be kept, as they protect more or belong to a chain of renames. */
function retiredRecordsToKeep(
  records: readonly NameRecord[],
  { byName, renames, retiredAt }: NameRecords,
): ReplacedRecord[] {
  return records.flatMap((record) => {
    const earlier = byName.get(record.name);
    if (earlier?.governedBy !== null) return [];
    const heirs = heirsOf(record.name, renames);
    const earlierNames = earlierNamesOf(record.name, renames);
    return heirs.length > 0 || earlierNames.length > 0 || losesProtection(earlier, record)
      ? { ...earlier, heirs, earlierNames, retiredAt: retiredAt.get(record.name) as number }
      : [];
  });
}

/** The names that an instance with no definitions must hide from more callers than before. */
function newlyHidden(earlier: NameRecords, later: NameRecords): string[] {
  const [before, after] = [new AccessRules([], earlier, 'values'), new AccessRules([], later, 'values')];
  const names = new Set([...later.byName.keys(), ...later.renames.map(({ oldName }) => oldName)]);
  return [...names].filter((name) => after.hidesMoreThan(before, name));
}

/** The migrations make both the global level's row and the names' version. If only the row is there, the version is still to be restored. */
async function awaitsRestore(session: Session): Promise<boolean> {
  const facts = await checkComplete(session, GLOBAL_ID);
  if (!facts?.hasGlobalRow) return hasNoDomains(facts);
  return (await session.json(namesVersion(session.tables), [], { quietly: true })) === null;
}
