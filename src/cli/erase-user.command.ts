import type { Command } from 'commander';
import { UserErasure } from '../setting/features/housekeeping/user-erasure';
import { withApplication } from './application';
import { parseId } from './arguments';
import { moduleOption } from './host/host-module';
import { printLine, rowsAndDomains } from './output';
import { withProgress } from './progress';

export function addEraseUser(program: Command): void {
  program
    .command('erase-user')
    .description("remove a person's name, e-mail, description and overrides in every domain; their id stays")
    .argument('<id>', "the user's id", parseId)
    .option('--dry-run', 'count the rows, and save nothing')
    .addOption(moduleOption())
    .action((id: string, options: { dryRun?: boolean; module?: string }) =>
      withApplication({ ...options, needsTables: true }, 'optional', async (application) => {
        const { dryRun } = options;
        const count = await withProgress((onProgress) =>
          application.get(UserErasure).erase(id, { dryRun, onProgress }),
        );
        const what = `the details and overrides of ${id} from ${rowsAndDomains(count)}`;
        await printLine(dryRun ? `Would erase ${what}. Nothing was saved.` : `Erased ${what}.`);
        if (count.rows === 0)
          console.error(
            "No name or e-mail is stored under that id. If you expected some, check that it is the user's id.",
          );
      }),
    );
}
