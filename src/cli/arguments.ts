import { type Command, InvalidArgumentError, Option } from 'commander';
import { isTimeZone } from '../rules/dates';
import { GLOBAL_ID, isKind, type SettingLevel } from '../setting/model/level';
import { isId, MAX_ID_BYTES } from '../setting/model/text';

export function parseId(text: string): string {
  if (!isId(text)) throw new InvalidArgumentError(`An id has 1 to ${MAX_ID_BYTES} bytes.`);
  return text;
}

function parseTimeZone(text: string): string {
  if (!isTimeZone(text)) throw new InvalidArgumentError('Give an IANA zone such as Asia/Seoul.');
  return text;
}

export const domainOption = (description: string): Option =>
  new Option('--domain <id>', description).argParser(parseId);

export const timezoneOption = (description: string): Option =>
  new Option('--timezone <zone>', description).argParser(parseTimeZone);

/** Parses `KIND:ID`. The id may hold colons of its own. */
export function parseLevel(text: string): Required<SettingLevel> {
  const [, kind, id] = /^([^:]*):(.*)$/s.exec(text) ?? [];
  if (!isKind(kind) || !isId(id)) throw new InvalidArgumentError('Give KIND:ID, such as site:kl or user:ada.');
  return { kind, id };
}

export const globalOption = (description: string): Option => new Option('--global', description).conflicts('domain');

/** The options that say where a command works. */
export interface PlaceOptions {
  domain?: string;
  global?: boolean;
  module?: string;
}

/** The options of a command that saves values. */
export interface SaveOptions extends PlaceOptions {
  dryRun?: boolean;
  comment?: string;
  timezone?: string;
}

export function withSaveOptions(command: Command): Command {
  return command
    .option('--dry-run', 'show what would change, and save nothing')
    .option('--comment <text>', 'for the history')
    .addOption(timezoneOption("the domain's time zone (default: UTC)"));
}

/** Returns the domain's id, or the id of the global level. */
export function domainOrGlobal({ domain, global }: PlaceOptions): string {
  if (global) return GLOBAL_ID;
  if (domain === undefined) throw new Error('Give --domain <id>, or --global.');
  return domain;
}
