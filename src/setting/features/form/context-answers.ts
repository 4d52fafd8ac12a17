import { Inject, Injectable } from '@nestjs/common';
import { ApplicationConfig, ModuleRef } from '@nestjs/core';
import type { LEVEL_KIND } from '../../../contract/features/form';
import { GLOBAL_PRIVILEGE, MUTATION, QUERY } from '../../../contract/privileges';
import type { InCode } from '../../../contract/shape';
import { SettingConfig } from '../../config/options';
import { StateCache } from '../../engine/read/state-cache';
import { SettingValidatorRegistry } from '../../engine/registry/setting-validator.registry';
import type { Caller } from '../../model/caller';
import { idAndName, type SettingUser } from '../../model/identity';
import { DOMAIN, GLOBAL, idAt, PARTNER, USER } from '../../model/level';
import type { Answer } from '../../transport/call';
import type { RouteParameters } from '../../transport/http/route-pattern';
import { mediaPathFor, pathFor, servedPaths } from '../../transport/http/served-paths';
import { translationsFor } from './visible-translations';

type KindAnswer = InCode<typeof LEVEL_KIND>;

/** Who the caller is, and what a form needs in order to validate as the server does. */
@Injectable()
export class ContextAnswers {
  /** The list is made on first use, when every feature has registered. */
  private namesByKind: [kind: string, names: string[]][] | undefined;

  constructor(
    @Inject(SettingConfig) private readonly config: SettingConfig,
    @Inject(ApplicationConfig) private readonly application: ApplicationConfig,
    @Inject(ModuleRef) private readonly moduleRef: ModuleRef,
    @Inject(SettingValidatorRegistry) private readonly registry: SettingValidatorRegistry,
    @Inject(StateCache) private readonly cache: StateCache,
  ) {}

  /**
   * @param parameters - The parameters of the request's path.
   * @param wants - Tells whether the client asks for a field. The stamp and the translations take work, so they stay empty unless they are asked for.
   */
  async of(
    caller: Caller,
    parameters: RouteParameters | undefined,
    wants: (field: keyof Answer<'getContext'>) => boolean = () => true,
  ): Promise<Answer<'getContext'>> {
    const stamp = wants('stamp') ? await this.stampFor(caller) : '';
    const language = caller.actor.language?.tag ?? this.config.languages.fallback;
    const { undeclared, levels, messages, languages, limits } = this.config;
    const { rest, subscriptions } = servedPaths(this.moduleRef, this.application);
    return {
      domain: idAndName(caller.target.domain),
      user: caller.actor.signature() as SettingUser,
      partner: caller.target.partnerDomain ? idAndName(caller.target.partnerDomain) : null,
      timezone: caller.target.domain.timezone ?? null,
      canRead: caller.actor.can(QUERY),
      canWrite: caller.actor.can(MUTATION),
      allowsUndeclared: undeclared === 'allow',
      allowsAnyPartner: !levels.get(PARTNER)?.list,
      kinds: this.kindsFor(caller),
      messages: messages ? { ...messages } : null,
      language,
      translations: wants('translations')
        ? translationsFor(caller, language, this.config, this.registry.definitions)
        : {},
      stamp,
      languages: [...languages.offered],
      jsonDepth: limits.jsonDepth,
      mediaBytes: limits.mediaBytes,
      mediaPath: mediaPathFor(this.application, this.config, parameters),
      eventsPath: rest === undefined ? null : pathFor(`${rest}/events`, parameters),
      subscriptionsPath: subscriptions ?? null,
    };
  }

  /** Joins the domain's revision and the global revision. A client that polls needs both, as a global write does not raise the domain's revision. */
  private async stampFor(caller: Caller): Promise<string> {
    const { revision, global } = await this.cache.get(caller.domainId);
    return `${caller.target.lacks && caller.ownKinds.length === 0 ? 0 : revision}.${global.revision}`;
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
        // Partners are listed even if no definition uses that kind, as a name with no definition can have partners' overrides.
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
