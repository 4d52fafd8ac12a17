import type { CanActivate, Type } from '@nestjs/common';
import type { EntityManager } from 'typeorm';
import { DEFAULT_MESSAGES } from '../../rules/messages';
import { isRecord, refuseUnknownKeys, within } from '../../rules/objects';
import { ConnectionHeaders } from './connection-headers';
import type { SettingCommit, SettingCurrentScope, SettingWriteOrigin } from './hooks.types';
import type { SettingDomain, SettingIdentity } from './identity';
import { Keyring, type SettingEncryptionKey } from './keyring';
import { requireWholeNumber, resolveLimits, type SettingLimits } from './limits';

export interface SettingIdentifyInput {
  /** The Express or Fastify request, after the host's guards. On a WebSocket, the one that opened it, with what they added. */
  // oxlint-disable-next-line typescript/no-explicit-any -- its type belongs to the host's platform and middleware
  request: any;
  /** In lower case. On a WebSocket, connection parameters stand in for missing ones: see `connectionHeaders`. */
  headers: Record<string, string | undefined>;
  /** GraphQL's context, in a GraphQL operation. */
  // oxlint-disable-next-line typescript/no-explicit-any -- the host's `GraphQLModule` makes it
  context?: any;
  /** On a WebSocket, what the client sent when it connected. A client can send anything. */
  connectionParams?: Readonly<Record<string, unknown>>;
}

export interface SettingCacheOptions {
  /** Longest that a lost notification can leave a value stale. Each poll is one query. @defaultValue 1000 */
  pollIntervalMs?: number;
  /** It takes one connection beside the pool. Behind a transaction pooler, give a direct URL or `false`. @defaultValue true */
  listen?: boolean | string;
  /** Domains held in memory. The least recently read go first. @defaultValue 10000 */
  maxDomains?: number;
  /** Their estimated memory. @defaultValue 128 MiB */
  maxBytes?: number;
}

export interface SettingModuleOptions {
  /** Gives the caller's identity, or `undefined` for none. Called once per operation. Required with an API. */
  identify?(
    this: void,
    input: SettingIdentifyInput,
  ): SettingIdentity | null | undefined | Promise<SettingIdentity | null | undefined>;
  /** They run before `identify` on every operation, and get an HTTP context on GraphQL and on a WebSocket too. */
  guards?: readonly (CanActivate | Type<CanActivate>)[];
  /**
   * The connection parameters of a WebSocket that may stand in for a missing header. A real header always wins.
   * @defaultValue all but those that sign-in gateways set, such as `x-forwarded-*`
   */
  connectionHeaders?: readonly string[];
  /**
   * `false` for a host without GraphQL. `typePrefix` renames `Filter`, `Pagination`, `Sorting`, `ObjectRef` and `Timestamp`,
   * for a host that has its own. `thingsFactory: false` leaves out the operations on stored rows, and their types.
   */
  graphql?: boolean | { typePrefix?: string; thingsFactory?: boolean };
  /** Serves the REST API, under the global prefix. `true` stands for `{ path: 'settings/api' }`. @defaultValue false */
  rest?: boolean | { path?: string };
  /** Where files are uploaded and read, under the global prefix. @defaultValue { path: 'settings/media' } */
  media?: { path?: string };
  /** Name of the TypeORM data source, if not the default. */
  dataSource?: string;
  /** `'verify'` changes no table, and stops the start unless `setting-base migrate` has run. @defaultValue 'run' */
  migrations?: 'run' | 'verify';
  /** May a name with no definition be created? @defaultValue 'allow' */
  undeclared?: 'allow' | 'reject';
  /** Replaces the rules' default messages, by code: `{ MIN: '{name}: at least {min}' }`. */
  messages?: Readonly<Record<string, string>>;
  /** The domain's partners. When given, overrides are accepted for these only. */
  listPartners?(this: void, domain: SettingDomain): readonly SettingDomain[] | Promise<readonly SettingDomain[]>;
  /** Fills in a `SettingService` call that names no domain, as from nestjs-cls. It comes before `defaultDomain`. */
  current?(this: void): SettingCurrentScope | null | undefined;
  /** For a single-tenant host: the domain of a `SettingService` call that names none. */
  defaultDomain?: string | SettingDomain;
  /**
   * Runs first in each transaction of the module's own that calls a validator, a custom rule or a rule on a table. A host with
   * row-level security sets its tenant here. A write for which it sends a statement shares its commit with no other.
   */
  onTransaction?(this: void, manager: EntityManager, origin: SettingWriteOrigin): unknown;
  /**
   * Called once for each revision, on the instance that wrote it, after the commit. The write does not wait for it, and a failure is
   * logged. A crash can lose the call.
   */
  afterCommit?(this: void, commit: SettingCommit): unknown;
  /** For secrets. The first encrypts, and all decrypt. */
  encryptionKeys?: readonly SettingEncryptionKey[];
  cache?: SettingCacheOptions;
  limits?: Partial<SettingLimits>;
}

/** They shape the resolvers and routes, so they must be known before any factory runs. */
export type StaticOptions = Pick<SettingModuleOptions, 'graphql' | 'guards' | 'media' | 'rest'>;

/** The options with their defaults filled in. Also the token by which they are injected. */
export class SettingConfig {
  readonly identify: SettingModuleOptions['identify'];
  readonly guards: NonNullable<SettingModuleOptions['guards']>;
  readonly connectionHeaders: ConnectionHeaders;
  readonly listPartners: SettingModuleOptions['listPartners'];
  readonly dataSource: SettingModuleOptions['dataSource'];
  readonly migrations: 'run' | 'verify';
  readonly undeclared: 'allow' | 'reject';
  readonly messages: SettingModuleOptions['messages'];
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
    this.listPartners = options.listPartners;
    this.dataSource = options.dataSource;
    this.migrations = oneOf('migrations', options.migrations, ['run', 'verify']);
    this.undeclared = oneOf('undeclared', options.undeclared, ['allow', 'reject']);
    this.messages = options.messages;
    for (const [key, message] of Object.entries(options.messages ?? {})) {
      const known = Object.keys(DEFAULT_MESSAGES).some((code) => code === key || code.startsWith(`${key}.`));
      if (!known || typeof message !== 'string')
        throw new Error(`messages.${key} must be text, for the code of a rule.`);
    }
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

/** The first choice is the default. */
function oneOf<T extends string>(option: string, given: T | undefined, choices: readonly [T, ...T[]]): T {
  if (given === undefined) return choices[0];
  if (choices.includes(given)) return given;
  throw new Error(`The option "${option}" must be '${choices.join("' or '")}', not '${given}'.`);
}
