import { Inject, Injectable } from '@nestjs/common';
import type { Caller } from '../core/caller';
import { DOMAIN, GLOBAL, type Level, type Viewpoint } from '../core/level';
import { DEFAULT_CATEGORY } from '../core/setting';
import { SettingError } from '../core/setting-error';
import { compareText } from '../core/text';
import { type Declared, UnreadableValueError } from '../registry/declared';
import { isRenamedAway, ungoverned } from '../registry/governance';
import { SettingValidatorRegistry } from '../registry/setting-validator.registry';
import type { SettingRow } from '../store/setting-row';
import type { DomainState } from './domain-state';
import { EffectiveValues, type SettingSource } from './effective-values';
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
  lockedBy: SettingSource | null;
  version: number;
  writable: boolean;
  overrideCount: number;
}

export interface CallerView {
  caller: Caller;
  at: Viewpoint;
}

export interface EffectiveRequest {
  names?: readonly string[] | null;
  /** Without it, `typedValue` is undefined. It parses every value. */
  withTypedValues?: boolean;
  /** Without it, `overrideCount` is 0. It visits every level. */
  withOverrideCounts?: boolean;
}

/** What a caller may see of the values in force. */
@Injectable()
export class EffectiveSettings {
  constructor(
    @Inject(StateCache) private readonly cache: StateCache,
    @Inject(EffectiveValues) private readonly values: EffectiveValues,
    @Inject(SettingValidatorRegistry) private readonly registry: SettingValidatorRegistry,
  ) {}

  /** Who asks, and for which levels. Without a level, one who may read only their own settings gets those. */
  viewOf(asker: Caller, requested: Level | 'mine' | undefined): CallerView {
    if (requested === 'mine' || (!requested && asker.lacks)) {
      if (asker.lacks && asker.ownKinds.length === 0) asker.levelFor(DOMAIN);
      return { caller: asker, at: asker.ownLevels };
    }
    const caller = asker.at(requested);
    return { caller, at: this.values.definitions.levels.known(caller.levelFor(requested)) };
  }

  /** In the order asked for. Else all by name, without the old names of renamed settings. */
  list({ caller, at }: CallerView, state: DomainState, request: EffectiveRequest): EffectiveSetting[] {
    const { definitions } = this.values;
    const levels = [state.top, ...(typeof at === 'string' ? [at] : at.values())];
    const stored = (level: Level): string[] =>
      Array.from(state.rowsAt(level).entries(), ([name]) => name).filter((name) => !isRenamedAway(this.registry, name));
    const declaredHere = (name: string): boolean =>
      at === GLOBAL ? definitions.get(name)?.definition.global === true : definitions.get(name) !== undefined;
    const names =
      request.names?.filter((name) => declaredHere(name) || levels.some((level) => state.row(level, name))) ??
      [...definitions.all.map(({ name }) => name).filter(declaredHere), ...levels.flatMap(stored)].sort(compareText);
    const counts = request.withOverrideCounts && at === DOMAIN ? this.countOverrides(state, names) : undefined;
    return [...new Set(names)]
      .filter((name) => definitions.access.canRead(caller, name))
      .map((name) => {
        const setting = this.describe(caller, state, definitions.levels.resolve(at, name), name);
        if (request.withTypedValues) setting.typedValue = typed(definitions.get(name), setting.value);
        setting.overrideCount = counts?.get(name) ?? 0;
        return setting;
      });
  }

  async revision(caller: Caller, level: Level | undefined): Promise<number> {
    return (await this.stateOf(this.viewOf(caller, level).caller)).revision;
  }

  /**
   * The global level counts its own revisions, and `minRevision` may be one of those. A cached state cannot tell which is meant, so
   * where there are global settings the database is asked.
   */
  async stateOf({ domainId }: Caller, minRevision?: number | null): Promise<DomainState> {
    const cached = await this.cache.get(domainId);
    if (minRevision === undefined || minRevision === null) return cached;
    if (cached.revision >= minRevision && !this.values.definitions.anyGlobal) return cached;
    const state = await this.cache.refresh(domainId);
    if (Math.max(state.revision, state.global.revision) >= minRevision) return state;
    throw new SettingError('BAD_USER_INPUT', `There is no revision ${minRevision}. The latest is ${state.revision}.`);
  }

  private countOverrides(state: DomainState, names: readonly string[]): Map<string, number> {
    const counts = new Map<string, number>();
    for (const row of state.overridesOf(new Set(names))) {
      if (this.values.inheritance.rowInForce(state, row.level, row.name) === row)
        counts.set(row.name, (counts.get(row.name) ?? 0) + 1);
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
    const hidesInherited = caller.partnerDomain !== undefined && row?.level === level;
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
      lockedBy: row?.locked ? source : null,
      version: state.row(level, name)?.version ?? 0,
      writable: overridable && !foreign && caller.mayWriteAt(level) && values.definitions.access.canWrite(caller, name),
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
