#!/usr/bin/env node
import 'reflect-metadata';
import { Command, CommanderError } from 'commander';
import { loadDotEnv } from '../server/dot-env';
import { SettingError } from '../setting/model/setting-error';
import { messageOf } from '../setting/support/log';
import { addAdopt } from './adopt.command';
import { addAudit } from './audit.command';
import { addEraseUser } from './erase-user.command';
import { addMigrate } from './migrate.command';
import { addPruneHistory } from './prune-history.command';
import { addRetire } from './retire.command';
import { addRotateSecrets } from './rotate-secrets.command';
import { addServe } from './serve.command';
import { whenFlushed } from './standard-output';
import { addToken } from './token.command';
import { addExport, addImport } from './transfer.commands';
import { addGet, addSet } from './value.commands';

const COMMANDS = [
  addServe,
  addToken,
  addGet,
  addSet,
  addMigrate,
  addAudit,
  addExport,
  addImport,
  addAdopt,
  addRotateSecrets,
  addRetire,
  addEraseUser,
  addPruneHistory,
];

async function main(): Promise<void> {
  const program = new Command('setting-base')
    .description('Run and look after the settings service. Configuration comes from the environment and from .env.')
    .exitOverride();
  for (const add of COMMANDS) add(program);
  loadDotEnv();
  await program.parseAsync();
}

/** Prints the error, and returns the exit status: 1 if the data was refused, and 2 for a wrong call or a failure. */
function reportError(error: unknown): number {
  if (error instanceof CommanderError) return error.exitCode === 0 ? 0 : 2;
  console.error(`setting-base: ${messageOf(error).replaceAll(/\s*\n\s*/g, ' ')}`);
  return error instanceof SettingError && ['BAD_USER_INPUT', 'CONFLICT', 'NOT_FOUND'].includes(error.code) ? 1 : 2;
}

// A reader such as `head` may leave early.
process.stdout.on('error', () => undefined);

void main()
  .catch((error: unknown) => (process.exitCode = reportError(error)))
  // A host's module may leave timers behind. Exit once the output has been written.
  .then(() => whenFlushed(() => process.exit()));
