import { type DynamicModule, Logger, type Type } from '@nestjs/common';
import type { Command } from 'commander';
import { SettingService } from '../index';
import { isHostDatabase, withBareSession } from '../server/bare-session';
import { StandaloneModule } from '../server/standalone.module';
import type { Launch, MigrateRequest } from '../setting/config/launch';
import { migrate, pendingMigrations } from '../setting/engine/store/migrate';
import { onCheckedServer } from '../setting/engine/store/server-check';
import type { SettingRowCount } from '../setting/model/results';
import { runInContext, withOwnDatabase } from './application';
import { CliLogger } from './cli-logger';
import { loadHostForCommand, moduleOption } from './host/host-module';
import { printLine, rowsAndDomains } from './output';
import { withProgress } from './progress';

export function addMigrate(program: Command): void {
  program
    .command('migrate')
    .description('create or update the settings tables, and carry renamed settings over')
    .option('--dry-run', 'try it, and save nothing')
    .addOption(moduleOption())
    .action(async ({ module, dryRun = false }: { module?: string; dryRun?: boolean }) => {
      if (module)
        await migrateApplication(await loadHostForCommand(module, dryRun), dryRun, dryRun ? undefined : 'host');
      else await migrateDatabase(dryRun);
    });
}

async function migrateApplication(root: Type | DynamicModule, dryRun: boolean, owner?: Launch['owner']): Promise<void> {
  let carried = { rows: 0, domains: 0 };
  await withProgress((onProgress) => {
    const onCarriedOver = (count: SettingRowCount): void => void (carried = count);
    const request: MigrateRequest = { dryRun, onProgress, onMigrated: reportTables, onCarriedOver };
    // Starting the application migrates it. Getting the service is a check: it throws if the application has no `SettingModule`, and so migrated nothing.
    const launch = { owner, command: true, recordsNothing: dryRun, migrate: request };
    return runInContext(root, launch, true, async (application) => void application.get(SettingService));
  });
  if (dryRun) await printLine(`Would carry over ${rowsAndDomains(carried)}. Nothing was saved.`);
  else if (carried.rows > 0) await printLine(`Carried over ${rowsAndDomains(carried)}.`);
}

/** Migrates without a host's module. This records no owner of the database, as a host may go on to use the database. */
async function migrateDatabase(dryRun: boolean): Promise<void> {
  Logger.overrideLogger(new CliLogger());
  await withOwnDatabase(async (url, environment) => {
    const ofHost = await isHostDatabase(url);
    if (!ofHost && environment.definitions?.settings.some(({ from }) => from !== undefined)) {
      return migrateApplication(StandaloneModule.register(environment, url, {}), dryRun);
    }
    await withBareSession(url, async ({ tables }, dataSource) => {
      await onCheckedServer(dataSource, async () => dryRun || migrate(dataSource, tables));
      await reportTables(dryRun ? (await pendingMigrations(dataSource, tables)).names : []);
    });
    if (ofHost) console.error("An application's renamed settings are carried over only with --module.");
  });
}

function reportTables(pending: readonly string[]): Promise<void> {
  return printLine(
    pending.length > 0
      ? `Would migrate the settings tables: ${pending.join(', ')}.`
      : 'The settings tables are up to date.',
  );
}
