import type { Command } from 'commander';
import { DomainWork } from '../setting/engine/chores/domain-work';
import { SecretRotation } from '../setting/features/housekeeping/secret-rotation';
import { messageOf } from '../setting/support/log';
import { noteIfEmpty, withApplication } from './application';
import { domainOption } from './arguments';
import { moduleOption } from './host/host-module';
import { counted, printLine } from './output';

export function addRotateSecrets(program: Command): void {
  program
    .command('rotate-secrets')
    .description('encrypt every secret under the first key, history included')
    .addOption(domainOption('only this domain (default: all)'))
    .addOption(moduleOption())
    .action((options: { domain?: string; module?: string }) =>
      withApplication({ ...options, needsTables: true }, 'needed', async (application) => {
        if (options.domain) await noteIfEmpty(application, options.domain);
        let [values, history] = [0, 0];
        const failures: string[] = [];
        for await (const domainId of options.domain ? [options.domain] : application.get(DomainWork).ids()) {
          try {
            const done = await application.get(SecretRotation).rotate(domainId);
            values += done.values;
            history += done.history;
          } catch (error) {
            // Go on, so that a key which is lost for one domain does not leave the other domains' secrets under an old key.
            failures.push(`In ${domainId || 'the global level'}: ${messageOf(error)}`);
          }
        }
        await printLine(`Encrypted ${counted(values, 'value')}, and ${history} in history, under the first key.`);
        if (failures.length > 0)
          throw new Error(
            `${counted(failures.length, 'domain')} stayed as before, so keep the old keys. ${failures[0]}`,
          );
      }),
    );
}
