import { readFileSync, statSync, writeFileSync } from 'node:fs';
import { basename, extname } from 'node:path';
import { Readable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import { type Command, InvalidArgumentError, Option } from 'commander';
import { FILE_FORMATS, type FileFormat } from '../contract/features/transfer';
import { SettingConfig } from '../setting/config/options';
import { SettingValidatorRegistry } from '../setting/engine/registry/setting-validator.registry';
import { Transfer } from '../setting/features/transfer/transfer';
import { DOMAIN, GLOBAL, type Level } from '../setting/model/level';
import { CHORE_LIMITS } from '../setting/model/limits';
import { SettingError } from '../setting/model/setting-error';
import { isBlocker } from '../setting/model/violation';
import { commandCaller, noteIfEmpty, withApplication } from './application';
import {
  domainOption,
  domainOrGlobal,
  globalOption,
  type PlaceOptions,
  type SaveOptions,
  withSaveOptions,
} from './arguments';
import { moduleOption } from './host/host-module';
import { counted, domainTitle, oneLine, print, printOutcome } from './output';
import { withProgress } from './progress';
import { showProgress } from './progress-line';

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
    .action((options: PlaceOptions & { format?: FileFormat; output?: string }) => {
      const domain = domainOrGlobal(options);
      const { output, format = formatNamed(extname(output ?? '').slice(1)) ?? 'CSV' } = options;
      if (format === 'XLSX' && !output && process.stdout.isTTY)
        throw new Error('A workbook cannot be shown on a terminal. Add --output settings.xlsx.');
      return withApplication({ ...options, onlyReads: true }, 'optional', async (application) => {
        await noteIfEmpty(application, domain);
        const pieces = await application.get(Transfer).export(commandCaller(domain), format);
        const content = await buffer(Readable.from(pieces));
        if (output) writeFileSync(output, content);
        await print(output ? `Wrote ${output}, without secrets.\n` : content);
      });
    });
}

export function addImport(program: Command): void {
  const command = program
    .command('import')
    .description('add and update settings from a CSV, TSV, JSON or XLSX file, all or nothing')
    .argument('<file>')
    .addOption(domainOption('the domain'))
    .addOption(globalOption('the global level, in the place of a domain'));
  withSaveOptions(command).addOption(moduleOption()).action(importFile);
}

async function importFile(file: string, options: SaveOptions): Promise<void> {
  const found = statSync(file, { throwIfNoEntry: false });
  if (!found || found.isDirectory()) throw new Error(`There is no file ${file}.`);
  const { timezone, dryRun, comment } = options;
  const domain = domainOrGlobal(options);
  await withApplication({ ...options, savesValues: !dryRun }, 'needed', async (application) => {
    const limits = { ...CHORE_LIMITS, changesPerWrite: application.get(SettingConfig).limits.domainRows };
    const registry = application.get(SettingValidatorRegistry);
    // Always pass the level, so that a file of global values changes the global level only with `--global`.
    const level: Level = options.global ? GLOBAL : DOMAIN;
    const { changes, violations, revision } = await withProgress((onProgress) => {
      showProgress(() => `Reading ${oneLine(basename(file))}`);
      const [transfer, caller] = [application.get(Transfer), commandCaller(domain, timezone)];
      const importOptions = { dryRun, comment, limits, onProgress, level };
      return transfer.import(basename(file), readFileSync(file), registry, caller, importOptions);
    }, 'changed row').catch((error: unknown) => {
      const refused = error instanceof SettingError && error.violations.some(({ row }) => row !== null);
      if (!refused) throw error;
      return { changes: [], violations: error.violations, revision: 0 };
    });

    await printOutcome(changes, violations);
    const blockers = violations.filter(isBlocker).length;
    if (blockers > 0)
      throw new SettingError('BAD_USER_INPUT', `${file} has ${counted(blockers, 'mistake')}. Nothing was saved.`);
    const count = counted(changes.length, 'change');
    await print(
      dryRun
        ? `Would make ${count}. Nothing was saved.\n`
        : `Made ${count}. ${domainTitle(domain)} is at revision ${revision}.\n`,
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
