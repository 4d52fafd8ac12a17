import { Inject, Injectable } from '@nestjs/common';
import { concatMap, from, map, type Observable } from 'rxjs';
import { SettingConfig } from '../config/options';
import type { DomainState } from '../engine/read/domain-state';
import { EffectiveValues, type Reader } from '../engine/read/effective-values';
import { StateCache } from '../engine/read/state-cache';
import { ValidatorScope } from '../engine/read/validator-scope';
import type { SettingDefinition } from '../engine/registry/definition';
import type { LevelCatalog } from '../engine/registry/level-catalog';
import type { SettingSnapshot } from '../engine/registry/snapshot';
import { GLOBAL, GLOBAL_ID, PARTNER } from '../model/level';
import { isId } from '../model/text';
import { domainToRead, forRead, viewpointInScope, withCurrentReader } from './call-scope';
import type { SettingScope } from './service.types';
import { watchValue } from './watch-value';

/**
 * Reads values for `SettingService`. Every read takes two steps: it finds the domain's state, and then the state's reader for the
 * level that the scope means. `get` first looks for each step's result in a cache, which allocates nothing. The caches hold only what
 * the full steps have checked and worked out, so a warm read gives the same value or the same error as a cold one.
 */
@Injectable()
export class SettingReader {
  private readonly levels: LevelCatalog;

  constructor(
    @Inject(SettingConfig) private readonly config: SettingConfig,
    @Inject(EffectiveValues) private readonly values: EffectiveValues,
    @Inject(StateCache) private readonly cache: StateCache,
    @Inject(ValidatorScope) private readonly validators: ValidatorScope,
  ) {
    this.levels = values.definitions.levels;
  }

  async get(setting: SettingDefinition | string, given: SettingScope): Promise<unknown> {
    const scope = forRead(given, this.config, this.validators.checkedDomainId);
    const state = this.cachedState(scope) ?? (await this.findState(scope));
    const reader = this.cachedReader(state, scope, setting) ?? this.findReader(state, scope, setting);
    return reader.get(setting as SettingDefinition);
  }

  async snapshot(given: SettingScope): Promise<SettingSnapshot> {
    const scope = forRead(given, this.config, this.validators.checkedDomainId);
    return this.values.snapshot(await this.findState(scope), viewpointInScope(scope, this.levels));
  }

  watch(setting: SettingDefinition | string, given: SettingScope): Observable<unknown> {
    const scope = withCurrentReader(given, this.config);
    const at = viewpointInScope(scope, this.levels);
    const domainId = domainToRead(scope, this.config);
    const committed = this.cache.observe(domainId, settingName(setting));
    const earlier = this.validators.of(domainId)?.commitEarlierWrites();
    const states = earlier ? from(earlier).pipe(concatMap(() => committed)) : committed;
    return watchValue(states.pipe(map((state) => this.values.snapshot(state, at))), setting);
  }

  private findState(scope: SettingScope): DomainState | Promise<DomainState> {
    const domainId = domainToRead(scope, this.config);
    return this.validators.of(domainId)?.state() ?? this.cache.get(domainId);
  }

  /** The domain's id needs no check here, as an id that the cache holds was checked when it was loaded. */
  private cachedState({ domain = this.config.defaultDomain, level }: SettingScope): DomainState | undefined {
    // The global level is cached under an empty id, so a domain whose id is empty must not be looked up.
    const domainId =
      level && level.kind === GLOBAL ? GLOBAL_ID : (typeof domain === 'string' ? domain : domain?.id) || undefined;
    if (domainId === undefined) return undefined;
    return this.validators.of(domainId)?.state() ?? this.cache.peek(domainId);
  }

  private findReader(state: DomainState, scope: SettingScope, setting: SettingDefinition | string): Reader {
    const level = this.levels.resolve(viewpointInScope(scope, this.levels), settingName(setting));
    return this.values.rememberedReader(state, level);
  }

  /** Returns undefined if the level has not been read from this state yet, or if `viewpointInScope` might refuse the scope. */
  private cachedReader(
    state: DomainState,
    scope: SettingScope,
    setting: SettingDefinition | string,
  ): Reader | undefined {
    const { for: whom, level, partner } = scope;
    if (level) return undefined;
    if (!whom) {
      return partner === undefined ? state.views.ofDomain?.snapshot : this.values.knownReader(state, PARTNER, partner);
    }
    const kind = this.levels.readBy(settingName(setting));
    if (!kind || typeof whom !== 'object') return undefined;
    if (partner !== undefined && (kind === PARTNER || !isId(partner))) return undefined;
    let id: string | undefined;
    for (const key in whom) {
      const holder = whom[key];
      const given = typeof holder === 'object' ? holder?.id : holder;
      if (key === kind) id = given;
      else if (!this.levels.kinds.has(key) || (holder !== undefined && holder !== null && !isId(given)))
        return undefined;
    }
    return this.values.knownReader(state, kind, id);
  }
}

function settingName(setting: SettingDefinition | string): string {
  return typeof setting === 'string' ? setting : setting.name;
}
