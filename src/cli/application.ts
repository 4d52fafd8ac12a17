import type { DynamicModule, Type } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { SettingService } from '../index';
import { isHostDatabase, refuseHostDatabase, requireTables } from '../server/bare-session';
import { type Environment, readEnvironment } from '../server/environment';
import { LaunchModule } from '../server/launch.module';
import { openDatabase } from '../server/open-database';
import { MissingPackagesError } from '../server/optional-packages';
import { StandaloneModule } from '../server/standalone.module';
import type { Launch } from '../setting/config/launch';
import { Caller } from '../setting/model/caller';
import { GLOBAL_ID } from '../setting/model/level';
import { CliLogger } from './cli-logger';
import { loadHostForCommand } from './host/host-module';
import { withoutUnrelatedHooks } from './host/skip-hooks';

export interface Application {
  get<T>(provider: Type<T>): T;
  /** False if the command runs on a host's database without `--module`, as the host's rules are then unknown. */
  hasRules: boolean;
}

interface CommandOptions {
  module?: string;
  dryRun?: boolean;
  onlyReads?: boolean;
  /** A command that saves values records the names that its build governs, as a server does. */
  savesValues?: boolean;
  /** Without `--module`, refuses a database that has no settings tables. The command would otherwise create empty tables and report a false success. */
  needsTables?: boolean;
}

/** Runs a command in the host's application if `--module` names one, else in the standalone one. */
export async function withApplication(
  { module, dryRun, onlyReads, savesValues, needsTables }: CommandOptions,
  rules: 'needed' | 'optional',
  work: (application: Application) => Promise<void>,
): Promise<void> {
  const launch = { command: true, recordsNothing: !savesValues };
  if (module) {
    const root = await loadHostForCommand(module, Boolean(dryRun || onlyReads));
    return runInContext(root, { ...launch, owner: 'host' }, true, work);
  }

  await withOwnDatabase(async (url, environment) => {
    if (needsTables) await requireTables(url);
    if (rules === 'needed') await refuseHostDatabase(url);
    const hasRules = rules === 'needed' || !(await isHostDatabase(url));
    // The command does not record itself as the database's owner, as a host may go on to use the database.
    await runInContext(StandaloneModule.register(environment, url, { hasRules }), launch, hasRules, work);
  });
}

/** Opens the database for a command without `--module`, and runs the work. If the embedded database is not installed, the error suggests that option. */
export async function withOwnDatabase(work: (url: string, environment: Environment) => Promise<void>): Promise<void> {
  const environment = readEnvironment();
  const database = await openDatabase(environment).catch((cause: unknown) => {
    if (!(cause instanceof MissingPackagesError)) throw cause;
    throw new Error(
      `For an application's settings, add --module FILE. Without that or DATABASE_URL, the database is an embedded one. ${cause.message}`,
      { cause },
    );
  });
  await work(database.url, environment).finally(() => database.release());
}

/** History names the command as the writer. */
export const COMMAND_USER = { id: 'setting-base', name: 'Command line' };

export function commandCaller(domainId: string, timezone?: string): Caller {
  return domainId === GLOBAL_ID
    ? Caller.trustedIn(domainId, COMMAND_USER)
    : Caller.trusted({ id: domainId, timezone }, COMMAND_USER);
}

/** Starts as much of the application as settings need, does the work, and closes the application. */
export async function runInContext(
  root: Type | DynamicModule,
  launch: Launch,
  hasRules: boolean,
  work: (application: Application) => Promise<void>,
): Promise<void> {
  const app = await withoutUnrelatedHooks(() =>
    NestFactory.createApplicationContext(LaunchModule.around(root, launch), {
      logger: new CliLogger(),
      abortOnError: false,
    }),
  );
  const get = <T>(provider: Type<T>): T => {
    try {
      return app.get(provider, { strict: false });
    } catch (cause) {
      throw new Error('--module: that module does not import SettingModule.forRoot from this copy of the package.', {
        cause,
      });
    }
  };
  try {
    await work({ get, hasRules });
  } finally {
    await app.close();
  }
}

/** Warns of a domain that has stored nothing. Only the host knows which domains exist, so a mistyped id cannot be refused. */
export async function noteIfEmpty(application: Application, domainId: string): Promise<void> {
  if (domainId === GLOBAL_ID) return;
  const { revision } = await application.get(SettingService).snapshot({ domain: domainId });
  if (revision === 0) console.error(`Nothing has ever been stored for the domain ${domainId}. Is that the right id?`);
}
