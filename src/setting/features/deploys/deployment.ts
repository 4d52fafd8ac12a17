import { Inject, Injectable, Optional } from '@nestjs/common';
import type { DataSource } from 'typeorm';
import { LAUNCH, type Launch } from '../../config/launch';
import { SettingConfig } from '../../config/options';
import { SettingValidatorRegistry } from '../../engine/registry/setting-validator.registry';
import { claimDatabase } from '../../engine/store/claim-database';
import { Database } from '../../engine/store/database';
import { migrate, pendingMigrations, verifySchema } from '../../engine/store/migrate';
import { onCheckedServer } from '../../engine/store/server-check';
import { withSpellings } from '../../engine/store/table-keys';
import { resolveTables } from '../../engine/store/tables';
import { DatabaseRules } from '../../engine/write/validate/database-rules';
import { CarryOver } from './carry/carry-over';
import { NameRecorder } from './name-recorder';

/** What a build does to the database as it starts: it migrates the tables, records its names, and carries renamed values over. */
@Injectable()
export class Deployment {
  constructor(
    @Inject(SettingConfig) private readonly config: SettingConfig,
    @Inject(Database) private readonly database: Database,
    @Inject(SettingValidatorRegistry) private readonly registry: SettingValidatorRegistry,
    @Inject(DatabaseRules) private readonly databaseRules: DatabaseRules,
    @Inject(NameRecorder) private readonly recorder: NameRecorder,
    @Inject(CarryOver) private readonly carryOver: CarryOver,
    @Optional() @Inject(LAUNCH) readonly launch: Launch = { owner: 'host' },
  ) {}

  async start(dataSource: DataSource): Promise<void> {
    const { owner, command, recordsNothing, migrate: request } = this.launch;
    const tables = await resolveTables(dataSource);
    const migrates = this.config.migrations === 'run' || request !== undefined;
    const pending = await onCheckedServer(dataSource, async () => {
      if (request?.dryRun) return pendingMigrations(dataSource, tables);
      await (migrates ? migrate : verifySchema)(dataSource, tables);
      return undefined;
    });
    await request?.onMigrated(pending?.names ?? []);
    this.database.open(dataSource, {
      ...(await withSpellings(dataSource, tables)),
      hasLevels: !pending || pending.fromVersion >= 3,
    });
    if (pending?.fromVersion === 0) return;

    if (owner) await this.database.read((session) => claimDatabase(session, owner));
    // A deploy may migrate our tables before the host's own.
    if (!request) await this.databaseRules.prepare(this.registry.definitions.all);
    await this.recorder.load();
    // Record the names before any value stands under a new name, so that the instances which lack its definition hide the value.
    if (!recordsNothing) await this.recorder.record();

    if (request) {
      const migrated = pending?.fromVersion !== 1;
      request.onCarriedOver(await this.carryOver.migrate(request.dryRun, migrated, request.onProgress));
    } else if (!command) {
      await (migrates ? this.carryOver.atStart() : this.carryOver.verify());
    }
  }

  /** Records the names again once the registry is closed, as a host may have added validators in its own `onModuleInit`. */
  async finishStart(): Promise<void> {
    if (!this.launch.recordsNothing) await this.recorder.record();
    if (!this.launch.command) this.recorder.keepRecorded();
  }

  stop(): Promise<void> {
    return this.recorder.stop();
  }
}
