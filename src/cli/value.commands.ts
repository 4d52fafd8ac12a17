import { type Command, InvalidArgumentError, Option } from 'commander';
import { SettingValidatorRegistry } from '../setting/engine/registry/setting-validator.registry';
import { SettingWriter } from '../setting/engine/write/setting-writer';
import { toChangeResult } from '../setting/engine/write/write-result';
import { EffectiveSettings } from '../setting/features/values/effective-settings';
import { setOrReset } from '../setting/model/change-set';
import type { SettingLevel } from '../setting/model/level';
import { CHORE_LIMITS } from '../setting/model/limits';
import { requestedLevel } from '../setting/model/requested-level';
import { SettingError } from '../setting/model/setting-error';
import { isBlocker } from '../setting/model/violation';
import { commandCaller, noteIfEmpty, withApplication } from './application';
import {
  domainOption,
  domainOrGlobal,
  globalOption,
  parseLevel,
  type PlaceOptions,
  type SaveOptions,
  withSaveOptions,
} from './arguments';
import { moduleOption } from './host/host-module';
import { domainTitle, print, printOutcome } from './output';

interface Place extends PlaceOptions {
  level?: SettingLevel;
}

interface SetOptions extends Place, SaveOptions {
  lock?: boolean;
  unlock?: boolean;
  reset?: boolean;
}

function parseOneLevel(text: string, earlier: SettingLevel | undefined): SettingLevel {
  if (earlier) throw new InvalidArgumentError('Give one level.');
  return parseLevel(text);
}

function withPlace(command: Command): Command {
  return command
    .argument('<name>')
    .addOption(domainOption('the domain'))
    .addOption(new Option('--level <kind:id>', 'a partner, a user or the like in that domain').argParser(parseOneLevel))
    .addOption(globalOption('the global level, in the place of a domain').conflicts('level'))
    .addOption(moduleOption());
}

export function addGet(program: Command): void {
  const command = program.command('get').description('print the value in force; exits with 1 if there is none');
  withPlace(command).action(getValue);
}

export function addSet(program: Command): void {
  const command = withPlace(program.command('set').description('validate and save one value'))
    .argument('[value]', 'the text to store; put -- before one that begins with a dash')
    .option('--lock', 'put the value in force at every level below')
    .addOption(new Option('--unlock', 'lift that lock').conflicts('lock'))
    .addOption(new Option('--reset', 'remove the value, so that it is inherited again').conflicts(['lock', 'unlock']));
  withSaveOptions(command).action(setValue);
}

async function getValue(name: string, options: Place): Promise<void> {
  const domain = domainOrGlobal(options);
  await withApplication({ ...options, onlyReads: true, needsTables: true }, 'needed', async (application) => {
    await noteIfEmpty(application, domain);
    const effective = application.get(EffectiveSettings);
    const view = effective.viewFor(commandCaller(domain), requestedLevel(undefined, options.level));
    const state = await effective.loadState(view.caller);
    if (!effective.has(view, state, name))
      throw new SettingError('NOT_FOUND', `There is no ${options.global ? 'global ' : ''}setting ${name}.`);
    const setting = effective.setting(view, state, name, {});
    if (!setting.hasValue) throw new SettingError('NOT_FOUND', `${name} has no value.`);
    if (setting.secret)
      throw new SettingError('BAD_USER_INPUT', `${name} has a value. It is a secret, so it is not printed.`);
    await print(`${setting.value}\n`);
  });
}

async function setValue(name: string, value: string | undefined, options: SetOptions): Promise<void> {
  const { level, lock, unlock, reset, dryRun, comment } = options;
  const domain = domainOrGlobal(options);
  if (value === undefined && !lock && !unlock && !reset) throw new Error('Give a value, --lock, --unlock or --reset.');
  await withApplication({ ...options, savesValues: !dryRun }, 'needed', async (application) => {
    const change = setOrReset({ name, value, level, reset, locked: unlock ? false : lock }, 0);
    const [registry, caller] = [application.get(SettingValidatorRegistry), commandCaller(domain, options.timezone)];
    const { changes, violations, revision } = await application
      .get(SettingWriter)
      .write({ changes: [change], comment }, registry, caller, { dryRun, limits: CHORE_LIMITS })
      .then(toChangeResult, async (error: unknown) => {
        // A single violation is the error's own message, which is printed anyway.
        if (error instanceof SettingError && error.violations.length > 1) await printOutcome([], error.violations);
        throw error;
      });
    await printOutcome(changes, violations);
    if (violations.some(isBlocker)) throw new SettingError('BAD_USER_INPUT', 'This would be refused.');
    const outcome = changes.length === 0 ? 'Nothing changed.' : `${domainTitle(domain)} is at revision ${revision}.`;
    await print(`${dryRun ? 'Nothing was saved.' : outcome}\n`);
  });
}
