import type { CanActivate, Type } from '@nestjs/common';
import type { EntityManager } from 'typeorm';
import type { SettingTranslations } from '../../rules/translations';
import type { SettingCommit, SettingCurrentScope, SettingWriteOrigin } from '../model/hooks.types';
import type { SettingDomain, SettingIdentity } from '../model/identity';
import type { SettingLimits } from '../model/limits';
import type { SettingEncryptionKey } from '../support/keyring';

export interface SettingIdentifyInput {
  /** The Express or Fastify request, after the host's guards. On a WebSocket, it is the request that opened the socket, with what the guards added. */
  // oxlint-disable-next-line typescript/no-explicit-any -- its type belongs to the host's platform and middleware
  request: any;
  /** The names are in lower case. On a WebSocket, connection parameters stand in for missing headers: see `connectionHeaders`. */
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
  /** Listening for notifications takes one connection beside the pool. Behind a transaction pooler, give a direct URL or `false`. @defaultValue true */
  listen?: boolean | string;
  /** Domains held in memory. The least recently read go first. @defaultValue 10000 */
  maxDomains?: number;
  /** The most memory that the cached domains may take, by estimate. @defaultValue 128 MiB */
  maxBytes?: number;
}

/** A kind of override that the host names, such as its sites. */
export interface SettingLevelOptions {
  /** What people call a level of this kind, such as "Site". */
  label?: string;
  /** The domain's levels of this kind. When given, overrides are accepted for these only. */
  list?(this: void, domain: SettingDomain): LevelList | Promise<LevelList>;
}

type LevelList = readonly (string | { id: string; name?: string })[];

export interface SettingModuleOptions {
  /** Gives the caller's identity, or `undefined` for none. Called once per operation. Required with an API. */
  identify?(
    this: void,
    input: SettingIdentifyInput,
  ): SettingIdentity | null | undefined | Promise<SettingIdentity | null | undefined>;
  /** These guards run before `identify` on every operation. They get an HTTP context, on GraphQL and on a WebSocket too. */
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
  /** By language tag: your own labels and messages, or a whole further language. */
  translations?: Readonly<Record<string, SettingTranslations>>;
  /** The languages that the page offers and `Accept-Language` can choose. @defaultValue en, de, ko, ms and those of `translations` */
  languages?: readonly string[];
  /** The domain's partners. When given, overrides are accepted for these only. */
  listPartners?(this: void, domain: SettingDomain): readonly SettingDomain[] | Promise<readonly SettingDomain[]>;
  /** The host's kinds of override, which a definition names in `overrideBy`. The kinds `partner` and `user` are always there. */
  levels?: Readonly<Record<string, SettingLevelOptions>>;
  /** Fills in a `SettingService` call that names no domain, as from nestjs-cls. It comes before `defaultDomain`. */
  current?(this: void): SettingCurrentScope | null | undefined;
  /** For a single-tenant host: the domain of a `SettingService` call that names none. */
  defaultDomain?: string | SettingDomain;
  /**
   * Runs first in each transaction of the module's own that calls a validator, a custom rule or a rule on a table. A host with
   * row-level security sets its tenant here. If this hook sends a statement for a write, that write shares its commit with no other write.
   */
  onTransaction?(this: void, manager: EntityManager, origin: SettingWriteOrigin): unknown;
  /**
   * Called once for each revision, on the instance that wrote it, after the commit. The write does not wait for it, and a failure is
   * logged. A crash can lose the call.
   */
  afterCommit?(this: void, commit: SettingCommit): unknown;
  /** The keys for secrets. The first key encrypts, and all of them decrypt. */
  encryptionKeys?: readonly SettingEncryptionKey[];
  cache?: SettingCacheOptions;
  limits?: Partial<SettingLimits>;
}

/** These options shape the resolvers and routes, so they must be known before any factory runs. */
export type StaticOptions = Pick<SettingModuleOptions, 'graphql' | 'guards' | 'media' | 'rest'>;
