import type { CanActivate, Type } from '@nestjs/common';
import { DEFAULT_MESSAGES } from '../../rules/messages';
import { isRecord, refuseUnknownKeys, within } from '../../rules/objects';
import { isBuiltInKind, isKind, PARTNER, USER } from '../model/level';
import { requireWholeNumber, resolveLimits, type SettingLimits } from '../model/limits';
import { Keyring } from '../support/keyring';
import { keysOf, UnknownOptions } from '../support/unknown-options';
import { ConnectionHeaders } from './connection-headers';
import { Languages } from './languages';
import type { SettingCacheOptions, SettingLevelOptions, SettingModuleOptions } from './options.types';

const OPTIONS = keysOf<SettingModuleOptions>({
  identify: true,
  guards: true,
  connectionHeaders: true,
  graphql: true,
  rest: true,
  media: true,
  dataSource: true,
  migrations: true,
  undeclared: true,
  messages: true,
  translations: true,
  languages: true,
  listPartners: true,
  levels: true,
  current: true,
  defaultDomain: true,
  onTransaction: true,
  afterCommit: true,
  encryptionKeys: true,
  cache: true,
  limits: true,
});

/** The options with their defaults filled in. Also the token by which they are injected. */
export class SettingConfig {
  readonly identify: SettingModuleOptions['identify'];
  readonly guards: NonNullable<SettingModuleOptions['guards']>;
  readonly connectionHeaders: ConnectionHeaders;
  /** Every kind of override, including the built-in kinds `partner` and `user`. */
  readonly levels: ReadonlyMap<string, SettingLevelOptions>;
  readonly dataSource: SettingModuleOptions['dataSource'];
  readonly migrations: 'run' | 'verify';
  readonly undeclared: 'allow' | 'reject';
  readonly messages: SettingModuleOptions['messages'];
  readonly languages: Languages;
  readonly current: SettingModuleOptions['current'];
  readonly defaultDomain: SettingModuleOptions['defaultDomain'];
  readonly onTransaction: SettingModuleOptions['onTransaction'];
  readonly afterCommit: SettingModuleOptions['afterCommit'];
  readonly hasGraphql: boolean;
  /** Absent without the REST API. */
  readonly restPath: string | undefined;
  readonly mediaPath: string;
  readonly keyring: Keyring;
  readonly cache: Required<SettingCacheOptions>;
  readonly limits: Required<SettingLimits>;

  constructor(options: SettingModuleOptions) {
    new UnknownOptions().check('SettingModule.forRoot', options, OPTIONS);
    this.hasGraphql = options.graphql !== false;
    this.restPath = restPathOf(options);
    if ((this.hasGraphql || this.restPath !== undefined) && typeof options.identify !== 'function') {
      throw new Error(
        'SettingModule needs the option "identify" to know its callers. Without an API, set graphql: false and leave rest out.',
      );
    }
    this.identify = options.identify;
    this.guards = checkedGuards(options.guards);
    this.connectionHeaders = new ConnectionHeaders(options.connectionHeaders);
    this.levels = resolveLevels(options);
    this.dataSource = options.dataSource;
    this.migrations = oneOf('migrations', options.migrations, ['run', 'verify']);
    this.undeclared = oneOf('undeclared', options.undeclared, ['allow', 'reject']);
    this.messages = options.messages;
    for (const [key, message] of Object.entries(options.messages ?? {})) {
      const known = Object.keys(DEFAULT_MESSAGES).some((code) => code === key || code.startsWith(`${key}.`));
      if (!known || typeof message !== 'string')
        throw new Error(`messages.${key} must be text, for the code of a rule.`);
    }
    this.languages = new Languages(options);
    this.current = optionalFunction('current', options.current);
    this.defaultDomain = options.defaultDomain;
    this.onTransaction = optionalFunction('onTransaction', options.onTransaction);
    this.afterCommit = optionalFunction('afterCommit', options.afterCommit);
    this.mediaPath = mediaPathOf(options);
    this.keyring = new Keyring(options.encryptionKeys);
    this.cache = resolveCache(options.cache);
    this.limits = resolveLimits(options.limits);
  }
}

export function withoutRoot(feature: string): string {
  return `${feature} has settings, but the application does not import SettingModule.forRoot.`;
}

export function mediaPathOf({ media }: Pick<SettingModuleOptions, 'media'>): string {
  return media?.path ?? 'settings/media';
}

export function restPathOf({ rest = false }: Pick<SettingModuleOptions, 'rest'>): string | undefined {
  if (rest === false) return undefined;
  if (rest !== true && !(isRecord(rest) && typeof (rest.path ?? '') === 'string')) {
    throw new Error('The option "rest" must be true, false or { path }.');
  }
  const given: { path?: string } = rest === true ? {} : rest;
  within('The option "rest"', () => refuseUnknownKeys(given, ['path']));
  return given.path ?? 'settings/api';
}

function optionalFunction<T>(option: string, given: T): T {
  if (given === undefined || typeof given === 'function') return given;
  throw new Error(`The option "${option}" must be a function.`);
}

function checkedGuards(guards: SettingModuleOptions['guards'] = []): SettingConfig['guards'] {
  const isGuard = (guard: CanActivate | Type | undefined): boolean =>
    typeof guard === 'function' || typeof guard?.canActivate === 'function';
  if (Array.isArray(guards) && guards.every(isGuard)) return guards;
  throw new Error('The option "guards" must be a list of classes or instances. Look for a circular import.');
}

export function resolveLevels({ levels = {}, listPartners }: SettingModuleOptions): SettingConfig['levels'] {
  if (!isRecord(levels)) throw new Error('The option "levels" must be an object, as in { site: { label: "Site" } }.');
  for (const [kind, level] of Object.entries(levels)) {
    within(`The level "${kind}"`, () => {
      if (isBuiltInKind(kind)) throw new Error('It is always there. Leave it out.');
      if (!isKind(kind)) throw new Error('Its kind must be a letter and up to 31 more letters, digits, _ or -.');
      if (!isRecord(level)) throw new Error('It must be an object, as in { label: "Site" }.');
      refuseUnknownKeys(level, ['label', 'list']);
      if (typeof (level.label ?? '') !== 'string') throw new Error('Its "label" must be text.');
      optionalFunction('list', level.list);
    });
  }
  return new Map([[PARTNER, { list: listPartners }], [USER, {}], ...Object.entries(levels)]);
}

function resolveCache(given: SettingCacheOptions = {}): Required<SettingCacheOptions> {
  const { pollIntervalMs = 1000, listen = true, maxDomains = 10_000, maxBytes = 128 * 1024 * 1024 } = given;
  const cache = { pollIntervalMs, listen, maxDomains, maxBytes };
  within('The option "cache"', () => refuseUnknownKeys(given, Object.keys(cache)));
  requireWholeNumber('cache.pollIntervalMs', pollIntervalMs);
  requireWholeNumber('cache.maxDomains', maxDomains, 1_000_000);
  requireWholeNumber('cache.maxBytes', maxBytes, Number.MAX_SAFE_INTEGER);
  if (typeof listen !== 'boolean' && !/^postgres(ql)?:\/\//.test(listen)) {
    throw new Error('cache.listen must be true, false or a URL that starts with postgres://.');
  }
  return cache;
}

/** Checks an option that has fixed choices. The first choice is the default. */
function oneOf<T extends string>(option: string, given: T | undefined, choices: readonly [T, ...T[]]): T {
  if (given === undefined) return choices[0];
  if (choices.includes(given)) return given;
  throw new Error(`The option "${option}" must be '${choices.join("' or '")}', not '${given}'.`);
}
