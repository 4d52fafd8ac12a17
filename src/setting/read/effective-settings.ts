import { Inject, Injectable } from '@nestjs/common';
import { type Caller, MUTATION } from '../core/caller';
import { idAndName, type SettingDomain } from '../core/identity';
import { DOMAIN, kindOf, type Level, PARTNER, partnerIdOf } from '../core/level';
import { DEFAULT_CATEGORY } from '../core/setting';
import { SettingError } from '../core/setting-error';
import { compareText } from '../core/text';
import { type Declared, UnreadableValueError } from '../registry/declared';
import { isRenamedAway, ungoverned } from '../registry/governance';
import { SettingValidatorRegistry } from '../registry/setting-validator.registry';
import type { SettingRow } from '../store/setting-row';
import type { DomainState } from './domain-state';
import { EffectiveValues, type SettingSource } from './effective-values';
import { LevelDirectory } from './level-directory';
import { StateCache } from './state-cache';

export interface EffectiveSetting {
  name: string;
  category: string;
  description: string | undefined;
  value: string | undefined;
  typedValue: unknown;
  inheritedValue: string | undefined;
  hasValue: boolean;
  secret: boolean;
  source: SettingSource;
  version: number;
  writable: boolean;
  overrideCount: number;
}

export interface EffectiveRequest {
  names?: readonly string[] | null;
  level?: Level;
  /** Without it, `typedValue` is undefined. It parses every value. */
  withTypedValues?: boolean;
  /** Without it, `overrideCount` is 0. It visits every partner. */
  withOverrideCounts?: boolean;
}

/** What a caller may see of the values in force. */
@Injectable()
export class EffectiveSettings {
  constructor(
    @Inject(StateCache) private readonly cache: StateCache,
    @Inject(EffectiveValues) private readonly values: EffectiveValues,
    @Inject(LevelDirectory) private readonly directory: LevelDirectory,
    @Inject(SettingValidatorRegistry) private readonly registry: SettingValidatorRegistry,
  ) {}

  /** In the order asked for. Else all by name, without the old names of renamed settings. */
  list(caller: Caller, state: DomainState, request: EffectiveRequest): EffectiveSetting[] {
    const level = caller.levelFor(request.level);
    const { definitions } = this.values;
    const stored = (at: Level): string[] =>
      Array.from(state.rowsAt(at).entries(), ([name]) => name).filter((name) => !isRenamedAway(this.registry, name));
    const names =
      request.names?.filter((name) => definitions.get(name) ?? state.row(DOMAIN, name) ?? state.row(level, name)) ??
      [...definitions.all.map(({ name }) => name), ...stored(DOMAIN), ...stored(level)].sort(compareText);
    const counts = request.withOverrideCounts && level === DOMAIN ? this.countOverrides(state, names) : undefined;
    return [...new Set(names)]
      .filter((name) => definitions.access.canRead(caller, name))
      .map((name) => {
        const setting = this.describe(caller, state, level, name);
        if (request.withTypedValues) setting.typedValue = typed(definitions.get(name), setting.value);
        setting.overrideCount = counts?.get(name) ?? 0;
        return setting;
      });
  }

  async revision(caller: Caller): Promise<number> {
    return (await this.stateOf(caller)).revision;
  }

  async partners(caller: Caller): Promise<SettingDomain[]> {
    const partners = await this.directory.of(caller, [PARTNER]);
    if (caller.level !== DOMAIN) return [idAndName(partners.describe(caller.level))];
    const listed = partners.lists.get(PARTNER);
    if (listed) return Array.from(listed, ([level, { name }]) => ({ id: partnerIdOf(level) as string, name }));
    const state = await this.stateOf(caller);
    const hidden = this.values.definitions.access.hiddenFrom(caller);
    return state
      .overrideLevels()
      .filter((level) => kindOf(level) === PARTNER)
      .filter((level) => state.rowsAt(level).size > hidden.filter((name) => state.row(level, name)).length)
      .sort(compareText)
      .map((level) => ({ id: partnerIdOf(level) as string }));
  }

  async stateOf({ domainId }: Caller, minRevision = 0): Promise<DomainState> {
    const cached = await this.cache.get(domainId);
    const state = cached.revision >= minRevision ? cached : await this.cache.refresh(domainId);
    if (state.revision >= minRevision) return state;
    throw new SettingError('BAD_USER_INPUT', `There is no revision ${minRevision}. The latest is ${state.revision}.`);
  }

  private countOverrides(state: DomainState, names: readonly string[]): Map<string, number> {
    const counts = new Map<string, number>();
    for (const row of state.overridesOf(new Set(names))) {
      if (this.values.inheritance.holdsValue(row)) counts.set(row.name, (counts.get(row.name) ?? 0) + 1);
    }
    return counts;
  }

  private describe(caller: Caller, state: DomainState, level: Level, name: string): EffectiveSetting {
    const { values } = this;
    const declared = values.definitions.get(name);
    const own = state.row(DOMAIN, name);
    const row = values.inheritance.rowInForce(state, level, name);
    const shownDefault = declared?.definition.secret ? undefined : declared?.defaultText;
    const shown = (from: SettingRow | undefined): string | undefined =>
      from ? values.completed(name, values.shown(from) ?? undefined) : shownDefault;
    const source = values.sourceOf(row, name);
    const unknownSecret = Boolean(state.row(level, name)?.sealed) && !declared?.definition.secret;
    const foreign = unknownSecret || ungoverned(this.registry, name) !== undefined;
    // A partner's user sees the values in force for it, and not what its override hides.
    const hidesInherited = caller.level !== DOMAIN && row?.level === level;
    const inherited = values.inheritance.inheritedRow(state, level, name);
    const overridable =
      !values.definitions.levels.objection(name, level) && !values.inheritance.lockAbove(state, level, name);
    return {
      name,
      category: declared?.definition.category ?? own?.category ?? DEFAULT_CATEGORY,
      description: own?.description ?? declared?.description,
      value: shown(row),
      typedValue: undefined,
      inheritedValue: hidesInherited ? undefined : shown(inherited),
      hasValue: source !== 'UNSET',
      secret: values.definitions.access.secrets.has(name) || Boolean(row?.sealed),
      source,
      version: state.row(level, name)?.version ?? 0,
      writable: overridable && !foreign && caller.can(MUTATION) && values.definitions.access.canWrite(caller, name),
      overrideCount: 0,
    };
  }
}

/** One bad value must not fail the list that an administrator needs in order to repair it. */
function typed(declared: Declared | undefined, text: string | undefined): unknown {
  if (!declared || text === undefined) return text;
  try {
    return declared.read(text);
  } catch (error) {
    if (error instanceof UnreadableValueError) return null;
    throw error;
  }
}
