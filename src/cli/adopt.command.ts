import type { Command } from 'commander';
import { isTimeZone } from '../rules/dates';
import { within } from '../rules/objects';
import { parseDatabaseUrl } from '../server/environment';
import type { Progress } from '../setting/config/launch';
import { Auditor } from '../setting/features/audit/auditor';
import { Adoption } from '../setting/features/things-factory/adoption';
import { DOMAIN, partnerIdOf } from '../setting/model/level';
import { CHORE_LIMITS } from '../setting/model/limits';
import { isBlocker } from '../setting/model/violation';
import { type Application, commandCaller, withApplication } from './application';
import { domainOption, timezoneOption } from './arguments';
import { moduleOption } from './host/host-module';
import { counted, violationLine, printLine, describeSubject } from './output';
import { withProgress } from './progress';
import { ThingsFactorySource } from './things-factory-source';

interface AdoptOptions {
  from: string;
  domain?: string;
  timezone: string;
  dryRun?: boolean;
  module?: string;
}

export function addAdopt(program: Command): void {
  program
    .command('adopt')
    .description('copy settings and overrides from a things-factory database, which is only read')
    .requiredOption('--from <url>', 'the PostgreSQL URL of that database')
    .addOption(domainOption('only the domain with this id (default: all)'))
    .addOption(timezoneOption("the zone of the source's times").default('UTC'))
    .option('--dry-run', 'show what would be copied, and save nothing')
    .addOption(moduleOption())
    .action(async (options: AdoptOptions) => {
      // The URL is not parsed by commander, whose error message would repeat the password.
      const source = await ThingsFactorySource.open(within('--from', () => parseDatabaseUrl(options.from)));
      try {
        await withApplication({ ...options, savesValues: !options.dryRun }, 'optional', (application) =>
          withProgress((onProgress) => adopt(application, source, options, onProgress)),
        );
      } finally {
        await source.close();
      }
    });
}

async function adopt(
  application: Application,
  source: ThingsFactorySource,
  options: AdoptOptions,
  onProgress: Progress,
): Promise<void> {
  const { dryRun = false } = options;
  const domains = (await source.domains()).filter(({ id }) => id === (options.domain ?? id));
  if (options.domain && domains.length === 0)
    throw new Error(`--domain: the source has no settings of a domain with the id ${options.domain}.`);

  let [total, blockers] = [0, 0];
  for (const [done, { id, name, timezone }] of domains.entries()) {
    onProgress(done, domains.length);
    const { state, copied, differing } = await application
      .get(Adoption)
      .adopt(id, await source.rows(id, options.timezone), dryRun);
    const settings = copied.filter(({ level }) => level === DOMAIN).length;
    total += copied.length;
    await printLine(
      `${name} (${id}): ${counted(settings, 'setting')} and ${counted(copied.length - settings, 'override')} to copy`,
    );
    for (const row of differing) {
      const subject = describeSubject({ name: row.name, partnerDomainId: partnerIdOf(row.level) ?? null });
      await printLine(`KEPT ${subject}: it has another value here, which stays`);
    }

    const caller = commandCaller(id, isTimeZone(timezone) ? (timezone as string) : undefined);
    for (const violation of await application.get(Auditor).audit(caller, { state, limits: CHORE_LIMITS })) {
      blockers += Number(isBlocker(violation));
      await printLine(violationLine(violation));
    }
  }
  for (const { id, kind } of options.domain ? [] : await source.strays())
    await printLine(`LEFT ${kind} (${id}): it belongs to no domain, or not to that of its setting`);
  await printLine(
    dryRun ? `Would copy ${counted(total, 'row')}. Nothing was saved.` : `Copied ${counted(total, 'row')}.`,
  );
  if (blockers > 0)
    await printLine(
      `Today's rules find ${counted(blockers, 'blocker')}. Those values stay as they are until you correct them.`,
    );
  if (!application.hasRules)
    await printLine(
      'No rules were applied, and nothing was encrypted. Run "audit" and "rotate-secrets" with --module.',
    );
}
