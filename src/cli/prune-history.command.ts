import { type Command, InvalidArgumentError } from 'commander';
import { toInstant, isDay } from '../rules/dates';
import { Housekeeping } from '../setting/features/housekeeping/housekeeping';
import { noteIfEmpty, withApplication } from './application';
import { domainOption } from './arguments';
import { moduleOption } from './host/host-module';
import { counted, printLine, rowsAndDomains } from './output';
import { withProgress } from './progress';

interface PruneOptions {
  before?: Date;
  keep?: number;
  domain?: string;
  dryRun?: boolean;
  module?: string;
}

export function addPruneHistory(program: Command): void {
  program
    .command('prune-history')
    .description('forget old revisions; the values stay')
    .option('--before <time>', 'only those before this day in UTC, or this time with its offset', parseTime)
    .option('--keep <count>', "spare so many of each domain's newest revisions", parseCount)
    .addOption(domainOption('only this domain (default: all)'))
    .option('--dry-run', 'count the rows, and save nothing')
    .addOption(moduleOption())
    .action(async (options: PruneOptions) => {
      const { before, keep, domain, dryRun } = options;
      if (before === undefined && keep === undefined) throw new Error('Give --before, --keep or both.');
      await withApplication({ ...options, needsTables: true }, 'optional', async (application) => {
        if (domain) await noteIfEmpty(application, domain);
        const count = await withProgress((onProgress) =>
          application.get(Housekeeping).pruneHistory({ before, keep, domainId: domain, dryRun, onProgress }),
        );
        const what = `${counted(count.revisions, 'revision')}, with ${rowsAndDomains(count)}`;
        await printLine(dryRun ? `Would remove ${what}. Nothing was saved.` : `Removed ${what}.`);
      });
    });
}

function parseTime(text: string): Date {
  const time = toInstant(isDay(text) ? `${text}T00:00:00Z` : text);
  if (!time) throw new InvalidArgumentError('Give a day such as 2026-01-31, or a time such as 2026-01-31T09:00+09:00.');
  return time;
}

function parseCount(text: string): number {
  if (!/^\d{1,9}$/.test(text)) throw new InvalidArgumentError('Give a whole number, 0 or more.');
  return Number(text);
}
