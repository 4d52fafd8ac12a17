import { Logger } from '@nestjs/common';
import type { Command } from 'commander';
import { withBareSession } from '../server/bare-session';
import { readEnvironment } from '../server/environment';
import { openDatabase } from '../server/open-database';
import { migrate } from '../setting/store/migrate';
import { startContext } from './application';
import { CliLogger } from './cli-logger';
import { loadHostModule, moduleOption } from './host-module';

export function addMigrate(program: Command): void {
  program
    .command('migrate')
    .description('create or update the settings tables')
    .addOption(moduleOption())
    .action(async ({ module }: { module?: string }) => {
      await (module ? migrateHost(module) : migrateDatabase());
      console.log('The settings tables are up to date.');
    });
}

async function migrateHost(file: string): Promise<void> {
  const app = await startContext(await loadHostModule(file), { owner: 'host', migrate: true, command: true });
  await app.close();
}

/** Starts no application, so the database stays unclaimed: a host may be the one that goes on to use it. */
async function migrateDatabase(): Promise<void> {
  Logger.overrideLogger(new CliLogger());
  const database = await openDatabase(readEnvironment());
  try {
    await withBareSession(database.url, ({ tables }, dataSource) => migrate(dataSource, tables));
  } finally {
    await database.release();
  }
}
