import type { Command } from 'commander';
import type { Progress } from '../setting/config/launch';
import { DomainWork } from '../setting/engine/chores/domain-work';
import { Auditor } from '../setting/features/audit/auditor';
import { GLOBAL_ID } from '../setting/model/level';
import { CHORE_LIMITS } from '../setting/model/limits';
import { isBlocker } from '../setting/model/violation';
import { type Application, commandCaller, noteIfEmpty, withApplication } from './application';
import { domainOption, globalOption, type PlaceOptions, timezoneOption } from './arguments';
import { moduleOption } from './host/host-module';
import { counted, violationLine, print, printLine } from './output';
import { withProgress } from './progress';
import { clearProgress } from './progress-line';

interface AuditOptions extends PlaceOptions {
  timezone?: string;
  json?: boolean;
}

const PROGRESS_MS = 2000;

export function addAudit(program: Command): void {
  program
    .command('audit')
    .description("check stored values against today's rules; exits with 1 on a blocker")
    .addOption(domainOption('only this domain (default: all, and the global level)'))
    .addOption(globalOption('only the global level'))
    .addOption(timezoneOption('the zone that decides which day is today (default: UTC)'))
    .option('--json', 'print the violations as a JSON list')
    .addOption(moduleOption())
    .action((options: AuditOptions) =>
      withApplication({ ...options, onlyReads: true }, 'needed', (application) =>
        withProgress((onProgress) => audit(application, options, onProgress)),
      ),
    );
}

async function audit(application: Application, options: AuditOptions, onProgress: Progress): Promise<void> {
  const { timezone, json, domain = options.global ? GLOBAL_ID : undefined } = options;
  if (domain) await noteIfEmpty(application, domain);
  const auditor = application.get(Auditor);
  const counts = { domains: 0, blockers: 0, warnings: 0 };
  const summary = (): string =>
    `${options.global ? 'the global level' : counted(counts.domains, 'domain')}: ${counted(counts.blockers, 'blocker')}, ${counted(counts.warnings, 'warning')}`;
  const work = application.get(DomainWork);
  // A terminal shows the share that is done. A log, as in CI, gets whole lines, which need no total.
  const { isTTY } = process.stderr;
  const total = isTTY && domain === undefined ? await work.countDomains() : 1;
  onProgress(0, total);
  const progress = isTTY ? undefined : setInterval(() => console.error(`So far ${summary()}`), PROGRESS_MS);
  try {
    let [separator, done] = ['\n', 0];
    if (json) await print('[');
    for await (const domainId of domain !== undefined ? [domain] : work.ids()) {
      for (const violation of await auditor.audit(commandCaller(domainId, timezone), { limits: CHORE_LIMITS })) {
        counts[isBlocker(violation) ? 'blockers' : 'warnings']++;
        if (json) await print(separator + JSON.stringify({ domainId, ...violation }));
        else await printLine(violationLine(violation, domainId));
        separator = ',\n';
      }
      if (domainId !== GLOBAL_ID) counts.domains++;
      onProgress(++done, total);
    }
    if (json) await print('\n]\n');
  } finally {
    clearInterval(progress);
  }
  clearProgress();
  console.error(`Audited ${summary()}.`);
  if (counts.blockers > 0) process.exitCode = 1;
}
