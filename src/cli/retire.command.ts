import type { Command } from 'commander';
import { AccessRules, UNPROTECTED } from '../setting/engine/registry/access-rules';
import type { DefinitionCatalog } from '../setting/engine/registry/definition-catalog';
import { SettingValidatorRegistry } from '../setting/engine/registry/setting-validator.registry';
import { Retirement } from '../setting/features/deploys/retirement';
import { COMMAND_USER, withApplication } from './application';
import { moduleOption } from './host/host-module';
import { oneLine, printLine, rowsAndDomains } from './output';
import { withProgress } from './progress';

interface RetireOptions {
  keep?: boolean;
  dryRun?: boolean;
  module?: string;
}

export function addRetire(program: Command): void {
  program
    .command('retire')
    .description('release a name that this build no longer governs, and remove its values in every domain')
    .argument('<name>')
    .option('--keep', 'leave the values, as text with no rules and no privileges of their own')
    .option('--dry-run', 'count the rows, and save nothing')
    .addOption(moduleOption())
    .action((name: string, options: RetireOptions) =>
      withApplication({ ...options, needsTables: true }, 'needed', async (application) => {
        const { keep, dryRun } = options;
        const { definitions } = application.get(SettingValidatorRegistry);
        const known = definitions.recorded.byName.has(name) || definitions.successorsOf(name).length > 0;
        const { access } = definitions;
        const count = await withProgress((onProgress) =>
          application.get(Retirement).retire(name, { keep, dryRun, onProgress, user: COMMAND_USER }),
        );
        const rows = rowsAndDomains(count);
        const report = dryRun
          ? `Would retire ${name}, and ${keep ? 'keep' : 'remove'} ${rows}. Nothing was saved.`
          : `Retired ${name}, and ${keep ? 'kept' : 'removed'} ${rows}.`;
        await printLine(report);
        if (keep && count.rows > 0) warnOfKeptRows(name, access, definitions);
        if (!known && count.rows === 0)
          console.error(oneLine(`No build has governed ${name}. Is that the right name?`));
      }),
    );
}

/** @param before - The access rules from before the retirement. */
function warnOfKeptRows(name: string, before: AccessRules, definitions: DefinitionCatalog): void {
  const { all, recorded } = definitions;
  const byName = new Map([...recorded.byName, [name, { name, governedBy: null, ...UNPROTECTED }]]);
  const after = new AccessRules(all, { ...recorded, byName }, 'values');
  if (after.hides(name)) console.error('Kept rows stay as protected as the setting that got their values.');
  else if (before.privilegesToRead(name).length > 0)
    console.error('Kept rows lose their read privilege, and so does their history.');
}
