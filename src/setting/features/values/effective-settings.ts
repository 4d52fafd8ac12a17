import { Inject, Injectable } from '@nestjs/common';
import type { EFFECTIVE_SETTING } from '../../../contract/features/values';
import type { InJson } from '../../../contract/shape';
import type { DomainState } from '../../engine/read/domain-state';
import { EffectiveValues } from '../../engine/read/effective-values';
import { StateCache } from '../../engine/read/state-cache';
import { bytesAt, bytesOfRows } from '../../engine/read/state-with-room';
import { ROW_BYTES } from '../../engine/read/totals';
import { type Declared, UnreadableValueError } from '../../engine/registry/declared';
import { isRenamedAway, ungoverned } from '../../engine/registry/governance';
import { SettingValidatorRegistry } from '../../engine/registry/setting-validator.registry';
import type { SettingRow } from '../../engine/store/setting-row';
import type { Caller } from '../../model/caller';
import { DOMAIN, GLOBAL, type Level, type Viewpoint } from '../../model/level';
import { DEFAULT_CATEGORY } from '../../model/setting';
import { SettingError } from '../../model/setting-error';
import { compareText } from '../../model/text';
import { Pace } from '../../support/pace';

/** Each API adds the definition in its own form. */
export type EffectiveSetting = Omit<InJson<typeof EFFECTIVE_SETTING>, 'definition'>;

export interface CallerView {
  caller: Caller;
  at: Viewpoint;
}

export interface EffectiveRequest {
  /** Parses the value into `typedValue`, which is otherwise null. */
  withTypedValues?: boolean;
  /** Counts the overrides into `overrideCount`, which is otherwise 0. */
  withOverrideCounts?: boolean;
}

/** What a caller may see of the values in force. */
@Injectable()
export class EffectiveSettings {
  /** How many overrides are in force, locks aside, in each run (a slice of the sorted index). Most runs outlive a write, so few are counted again. */
  private readonly counts = new WeakMap<readonly SettingRow[], number>();

  constructor(
    @Inject(StateCache) private readonly cache: StateCache,
    @Inject(EffectiveValues) private readonly values: EffectiveValues,
    @Inject(SettingValidatorRegistry) private readonly registry: SettingValidatorRegistry,
  ) {}

  /** Works out the caller and the levels of a read. If no level is named, a caller who may read only its own settings gets its own levels. */
  viewFor(asker: Caller, requested: Level | 'mine' | undefined): CallerView {
    if (requested === 'mine' || (!requested && asker.target.lacks)) {
      if (asker.target.lacks && asker.ownKinds.length === 0) asker.levelFor(DOMAIN);
      return { caller: asker, at: asker.target.ownLevels };
    }
    const caller = asker.at(requested);
    return { caller, at: this.values.definitions.levels.known(caller.levelFor(requested)) };
  }

  /** The names in a list: those that are asked for, in that order. If none are asked for, all names sorted, without the old names of renamed settings. */
  async names(view: CallerView, state: DomainState, asked: readonly string[] | null | undefined): Promise<string[]> {
    const pace = new Pace();
    if (asked) return pace.filter(new Set(asked), (name) => this.has(view, state, name));
    const { definitions } = this.values;
    const names = new Set(definitions.all.map(({ name }) => name).filter((name) => this.isDeclaredFor(view, name)));
    for (const level of listedLevels(view, state))
      await pace.each(state.rowsAt(level).entries(), ([name]) => isRenamedAway(this.registry, name) || names.add(name));
    return pace.sort(await pace.filter(names, (name) => definitions.access.canRead(view.caller, name)), compareText);
  }

  /** Estimates the memory of the list that `names` would give. */
  estimateBytes(view: CallerView, state: DomainState, asked: readonly string[] | null | undefined): number {
    const levels = [...new Set([...state.chain.above, ...listedLevels(view, state)])];
    if (!asked) return this.values.definitions.all.length * ROW_BYTES + bytesAt(state, levels);
    return (
      asked.length * ROW_BYTES +
      bytesOfRows(levels.flatMap((level) => asked.flatMap((name) => state.row(level, name) ?? [])))
    );
  }

  /** Whether the setting is declared or stored here, and the caller may read it. */
  has(view: CallerView, state: DomainState, name: string): boolean {
    const exists = this.isDeclaredFor(view, name) || listedLevels(view, state).some((level) => state.row(level, name));
    return exists && this.values.definitions.access.canRead(view.caller, name);
  }

  /** Describes one setting. The name must have come from `names`, or have passed `has`. */
  setting({ caller, at }: CallerView, state: DomainState, name: string, request: EffectiveRequest): EffectiveSetting {
    const { definitions } = this.values;
    const setting = this.describe(caller, state, definitions.levels.resolve(at, name), name);
    if (request.withTypedValues) setting.typedValue = typed(definitions.get(name), setting.value);
    if (request.withOverrideCounts && at === DOMAIN) setting.overrideCount = this.countOverrides(state, name);
    return setting;
  }

  async revision(caller: Caller, level: Level | undefined): Promise<number> {
    return (await this.loadState(this.viewFor(caller, level).caller)).revision;
  }

  /**
   * The domain's state, at `minRevision` or later. `minRevision` may also be a revision of the global level, which is numbered separately. A cached
   * state cannot tell which of the two is meant, so an application with global settings asks the database.
   */
  async loadState({ domainId }: Caller, minRevision?: number | null): Promise<DomainState> {
    const cached = await this.cache.get(domainId);
    if (minRevision === undefined || minRevision === null) return cached;
    if (cached.revision >= minRevision && !this.values.definitions.anyGlobal) return cached;
    const state = await this.cache.refresh(domainId);
    if (Math.max(state.revision, state.global.revision) >= minRevision) return state;
    throw new SettingError('BAD_USER_INPUT', `There is no revision ${minRevision}. The latest is ${state.revision}.`);
  }

  private isDeclaredFor({ at }: CallerView, name: string): boolean {
    const declared = this.values.definitions.get(name);
    return at === GLOBAL ? declared?.definition.global === true : declared !== undefined;
  }

  private countOverrides(state: DomainState, name: string): number {
    const { inheritance } = this.values;
    const { runs } = state.overrides.of(name);
    if (runs.length === 0 || inheritance.rowInForce(state, DOMAIN, name)?.locked) return 0;
    let sum = 0;
    for (const run of runs) {
      const count = this.counts.get(run) ?? run.filter((row) => inheritance.counts(state, row)).length;
      if (runs.length > 1) this.counts.set(run, count);
      sum += count;
    }
    return sum;
  }

  private describe(caller: Caller, state: DomainState, level: Level, name: string): EffectiveSetting {
    const { values } = this;
    const declared = values.definitions.get(name);
    const own = state.row(DOMAIN, name);
    const row = values.inheritance.rowInForce(state, level, name);
    const shownDefault = declared?.definition.secret ? undefined : declared?.defaultText;
    const shown = (from: SettingRow | undefined): string | null =>
      (from ? values.completed(name, values.shown(from) ?? undefined) : shownDefault) ?? null;
    const source = values.sourceOf(row, name);
    const unknownSecret = Boolean(state.row(level, name)?.sealed) && !declared?.definition.secret;
    const foreign = unknownSecret || ungoverned(this.registry, name) !== undefined;
    // A partner's user sees the values in force for it, and not what its override hides.
    const hidesInherited = caller.target.partnerDomain !== undefined && row?.level === level;
    const inherited = values.inheritance.inheritedRow(state, level, name);
    const overridable =
      !values.definitions.levels.objection(name, level) && !values.inheritance.lockAbove(state, level, name);
    return {
      name,
      category: declared?.definition.category ?? own?.category ?? DEFAULT_CATEGORY,
      description: own?.description ?? declared?.description ?? null,
      value: shown(row),
      typedValue: null,
      inheritedValue: hidesInherited ? null : shown(inherited),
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

function listedLevels({ at }: CallerView, state: DomainState): Level[] {
  return [...new Set([state.top, ...(typeof at === 'string' ? [at] : at.values())])];
}

/** Gives null for an unreadable value, as one bad value must not fail the list that an administrator needs in order to repair the value. */
function typed(declared: Declared | undefined, text: string | null): unknown {
  if (!declared || text === null) return text;
  try {
    return declared.read(text) ?? null;
  } catch (error) {
    if (error instanceof UnreadableValueError) return null;
    throw error;
  }
}
