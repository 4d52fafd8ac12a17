import { readFileSync, statSync, writeFileSync } from 'node:fs';
import { basename, extname } from 'node:path';
import { Readable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import { type Command, InvalidArgumentError, Option } from 'commander';
import { FILE_FORMATS, type FileFormat } from '../contract/features/transfer';
import { SettingConfig } from '../setting/config/options';
import { SettingValidatorRegistry } from '../setting/engine/registry/setting-validator.registry';
import { Transfer } from '../setting/features/transfer/transfer';
import { DOMAIN, GLOBAL } from '../setting/model/level';
import { CHORE_LIMITS } from '../setting/model/limits';
import { SettingError } from '../setting/model/setting-error';
import { isBlocker } from '../setting/model/violation';
import { commandCaller, noteIfEmpty, withApplication } from './application';
import { domainOption, domainOrGlobal, globalOption, timezoneOption } from './arguments';
import { moduleOption } from './host/host-module';
import { changeLine, counted, lineOf, oneLine, print, titleOf } from './output';
import { withProgress } from './progress';
import { showProgress } from './progress-line';

interface Common {
  domain?: string;
  global?: boolean;
  module?: string;
}

interface ImportOptions extends Common {
  dryRun?: boolean;
  comment?: string;
  timezone?: string;
}

export function addExport(program: Command): void {
  program
    .command('export')
    .description("print a domain's settings and overrides, without secrets")
    .addOption(domainOption('the domain'))
    .addOption(globalOption('the global level, in the place of a domain'))
    .addOption(
      new Option('--format <format>', 'csv, json or xlsx (default: as the output is named, else csv)').argParser(
        parseFormat,
      ),
    )
    .option('--output <file>', 'write to this file')
    .addOption(moduleOption())
    .action((options: Common & { format?: FileFormat; output?: string }) => {
      const domain = domainOrGlobal(options);
      const { output, format = formatNamed(extname(output ?? '').slice(1)) ?? 'CSV' } = options;
      if (format === 'XLSX' && !output && process.stdout.isTTY)
        throw new Error('A workbook cannot be shown on a terminal. Add --output settings.xlsx.');
      return withApplication({ ...options, onlyReads: true }, 'optional', async (application) => {
        await noteIfEmpty(application, domain);
        const content = await buffer(
          Readable.from(await application.get(Transfer).export(commandCaller(domain), format)),
        );
        if (output) writeFileSync(output, content);
        await print(output ? `Wrote ${output}, without secrets.\n` : content);
      });
    });
}

export function addImport(program: Command): void {
  program
    .command('import')
    .description('add and update settings from a CSV, TSV, JSON or XLSX file, all or nothing')
    .argument('<file>')
    .addOption(domainOption('the domain'))
    .addOption(globalOption('the global level, in the place of a domain'))
    .option('--dry-run', 'show what would change, and save nothing')
    .option('--comment <text>', 'for the history')
    .addOption(timezoneOption("the domain's time zone (default: UTC)"))
    .addOption(moduleOption())
    .action(importFile);
}

async function importFile(file: string, options: ImportOptions): Promise<void> {
  const found = statSync(file, { throwIfNoEntry: false });
  if (!found || found.isDirectory()) throw new Error(`There is no file ${file}.`);
  const { timezone, dryRun, comment } = options;
  const domain = domainOrGlobal(options);
  await withApplication({ ...options, savesValues: !dryRun }, 'needed', async (application) => {
    const limits = { ...CHORE_LIMITS, changesPerWrite: application.get(SettingConfig).limits.domainRows };
    const registry = application.get(SettingValidatorRegistry);
    const { changes, violations, revision } = await withProgress((onProgress) => {
      showProgress(() => `Reading ${oneLine(basename(file))}`);
      return application
        .get(Transfer)
        .import(basename(file), readFileSync(file), registry, commandCaller(domain, timezone), {
          dryRun,
          comment,
          limits,
          onProgress,
          // A file of global values must not go there unasked.
          level: options.global ? GLOBAL : DOMAIN,
        });
    }, 'changed row').catch((error: unknown) => {
      const refused = error instanceof SettingError && error.violations.some(({ row }) => row !== null);
      if (!refused) throw error;
      return { changes: [], violations: error.violations, revision: 0 };
    });

    for (const change of changes) await print(changeLine(change));
    for (const violation of violations) await print(lineOf(violation));
    const blockers = violations.filter(isBlocker).length;
    if (blockers > 0)
      throw new SettingError('BAD_USER_INPUT', `${file} has ${counted(blockers, 'mistake')}. Nothing was saved.`);
    const count = counted(changes.length, 'change');
    await print(
      dryRun
        ? `Would make ${count}. Nothing was saved.\n`
        : `Made ${count}. ${titleOf(domain)} is at revision ${revision}.\n`,
    );
  });
}

const formatNamed = (text: string): FileFormat | undefined =>
  FILE_FORMATS.find((format) => format === text.toUpperCase());

function parseFormat(text: string): FileFormat {
  const format = formatNamed(text);
  if (!format) throw new InvalidArgumentError('Give csv, json or xlsx.');
  return format;
}
