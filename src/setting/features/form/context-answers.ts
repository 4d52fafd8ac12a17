import { Inject, Injectable, RequestMethod } from '@nestjs/common';
import { ApplicationConfig, ModuleRef } from '@nestjs/core';
import { GLOBAL_PRIVILEGE, MUTATION, QUERY } from '../../../contract/privileges';
import type { SettingTranslations } from '../../../rules/translations';
import { SettingConfig } from '../../config/options';
import { StateCache } from '../../engine/read/state-cache';
import { SettingValidatorRegistry } from '../../engine/registry/setting-validator.registry';
import type { Caller } from '../../model/caller';
import { idAndName, type SettingDomain, type SettingUser } from '../../model/identity';
import { DOMAIN, GLOBAL, idAt, PARTNER, USER } from '../../model/level';
import type { RouteParameters } from '../../transport/http/route-pattern';
import { pathFor, prefixOf, servedPaths, underPrefix } from '../../transport/http/served-paths';
import { translationsFor } from './visible-translations';

/** A kind of level that the caller can use. */
export interface KindAnswer {
  kind: string;
  label: string | null;
  listed: boolean;
  reachable: boolean;
  ownId: string | null;
}

export interface ContextAnswer {
  domain: SettingDomain;
  user: SettingUser | null;
  partner: SettingDomain | null;
  timezone: string | null;
  canRead: boolean;
  canWrite: boolean;
  allowsUndeclared: boolean;
  allowsAnyPartner: boolean;
  kinds: KindAnswer[];
  messages: Record<string, string> | null;
  language: string;
  languages: string[];
  jsonDepth: number;
  mediaBytes: number;
  mediaPath: string;
  eventsPath: string | null;
  subscriptionsPath: string | null;
}

/** Who the caller is, and what a form needs in order to validate as the server does. */
@Injectable()
export class ContextAnswers {
  /** Made on first use, when every feature has registered. */
  private namesByKind: [kind: string, names: string[]][] | undefined;

  constructor(
    @Inject(SettingConfig) private readonly config: SettingConfig,
    @Inject(ApplicationConfig) private readonly application: ApplicationConfig,
    @Inject(ModuleRef) private readonly moduleRef: ModuleRef,
    @Inject(SettingValidatorRegistry) private readonly registry: SettingValidatorRegistry,
    @Inject(StateCache) private readonly cache: StateCache,
  ) {}

  /** From the root of the server. @param parameters - Those of the request's path. */
  mediaPath(parameters: RouteParameters | undefined): string {
    const { mediaPath } = this.config;
    return pathFor(underPrefix(prefixOf(this.application, mediaPath, RequestMethod.POST), mediaPath), parameters);
  }

  of(caller: Caller, parameters: RouteParameters | undefined): ContextAnswer {
    const { undeclared, levels, messages, languages, limits } = this.config;
    const { rest, subscriptions } = servedPaths(this.moduleRef, this.application);
    return {
      domain: idAndName(caller.target.domain),
      user: caller.actor.signature(),
      partner: caller.target.partnerDomain ? idAndName(caller.target.partnerDomain) : null,
      timezone: caller.target.domain.timezone ?? null,
      canRead: caller.actor.can(QUERY),
      canWrite: caller.actor.can(MUTATION),
      allowsUndeclared: undeclared === 'allow',
      allowsAnyPartner: !levels.get(PARTNER)?.list,
      kinds: this.kindsFor(caller),
      messages: messages ? { ...messages } : null,
      language: this.languageOf(caller),
      languages: [...languages.offered],
      jsonDepth: limits.jsonDepth,
      mediaBytes: limits.mediaBytes,
      mediaPath: this.mediaPath(parameters),
      eventsPath: rest === undefined ? null : pathFor(`${rest}/events`, parameters),
      subscriptionsPath: subscriptions ?? null,
    };
  }

  /** Apart from `of`, as it visits every definition. */
  translationsOf(caller: Caller): SettingTranslations {
    return translationsFor(caller, this.languageOf(caller), this.config, this.registry.definitions);
  }

  /** A domain's revision does not move when a global value changes, so a client that polls needs both. */
  async stampOf(caller: Caller): Promise<string> {
    const { revision, global } = await this.cache.get(caller.domainId);
    return `${caller.target.lacks && caller.ownKinds.length === 0 ? 0 : revision}.${global.revision}`;
  }

  private languageOf(caller: Caller): string {
    return caller.actor.language?.tag ?? this.config.languages.fallback;
  }

  /** A kind of override is listed only if the caller may read a setting that has it. */
  private kindsFor(caller: Caller): KindAnswer[] {
    const { levels, anyGlobal } = this.registry.definitions;
    const used = this.readableKinds(caller);
    const inDomain = caller.reaches(DOMAIN);
    const isOperator = anyGlobal && caller.actor.can(GLOBAL_PRIVILEGE) && !caller.target.partnerDomain;
    return [GLOBAL, DOMAIN, ...levels.kinds]
      .map((kind) => {
        const { label = null, list } = this.config.levels.get(kind) ?? {};
        const own = used.has(kind) ? caller.target.ownLevels.get(kind) : undefined;
        const isOwn = own && (caller.owns(own) || (kind === USER && inDomain));
        // A name with no definition has partners' overrides.
        const reachable =
          kind === GLOBAL ? isOperator : inDomain && (kind === DOMAIN || kind === PARTNER || used.has(kind));
        return { kind, label, listed: list !== undefined, reachable, ownId: (isOwn && idAt(own)) || null };
      })
      .filter(({ reachable, ownId }) => reachable || ownId !== null);
  }

  /** The page polls the context, so this stops at each kind's first readable setting. */
  private readableKinds(caller: Caller): Set<string> {
    const { all, access, levels } = this.registry.definitions;
    this.namesByKind ??= [...levels.kinds].map((kind) => [
      kind,
      all.filter(({ overrideBy }) => overrideBy === kind).map(({ name }) => name),
    ]);
    const readable = this.namesByKind.filter(([, names]) => names.some((name) => access.canRead(caller, name)));
    return new Set(readable.map(([kind]) => kind));
  }
}
