import { Inject, Injectable } from '@nestjs/common';
import type { Caller } from '../core/caller';
import { idAndName, type SettingDomain } from '../core/identity';
import { DOMAIN, idAt, kindOf, type Level, PARTNER, type SettingLevel } from '../core/level';
import { pageLimit } from '../core/limits';
import { compareText } from '../core/text';
import { EffectiveValues } from './effective-values';
import { LevelDirectory, type ListedLevels } from './level-directory';
import { StateCache } from './state-cache';

export interface NamedLevel extends SettingLevel {
  name: string | undefined;
}

export interface OverridePage {
  items: { level: NamedLevel; value: string | null; version: number }[];
  next: string | null;
}

/** The levels below a domain, and a setting's overrides at them, as far as a caller can reach. */
@Injectable()
export class OverrideLists {
  constructor(
    @Inject(StateCache) private readonly cache: StateCache,
    @Inject(EffectiveValues) private readonly values: EffectiveValues,
    @Inject(LevelDirectory) private readonly directory: LevelDirectory,
  ) {}

  async partners(caller: Caller): Promise<SettingDomain[]> {
    if (caller.level !== DOMAIN)
      return [idAndName((await this.directory.of(caller, [PARTNER])).describe(caller.level))];
    return (await this.allOf(caller, PARTNER)).map(({ id, name }) => ({ id: id as string, name }));
  }

  /** The host's list, else the levels that have overrides. */
  async levels(
    caller: Caller,
    kind: string,
    request: { search?: string | null; limit?: number | null },
  ): Promise<NamedLevel[]> {
    this.values.definitions.levels.requireKind(kind);
    const limit = pageLimit(request.limit, 'a list of levels');
    const search = request.search?.toLowerCase() ?? '';
    const found = (await this.allOf(caller, kind)).filter(({ id, name }) =>
      [id, name].some((text) => text?.toLowerCase().includes(search)),
    );
    // Else the site "1" could not be found among a thousand.
    const isExact = ({ id, name }: NamedLevel): boolean => [id, name].some((text) => text?.toLowerCase() === search);
    return [...found.filter(isExact), ...found.filter((level) => !isExact(level))].slice(0, limit);
  }

  /** By level. Those that a lock hides are among them. */
  async overrides(
    caller: Caller,
    name: string,
    request: { after?: string | null; limit?: number | null },
  ): Promise<OverridePage> {
    const limit = pageLimit(request.limit, 'a page of overrides');
    const state = await this.cache.get(caller.domainId);
    this.values.definitions.access.requireRead(caller, name);
    const rest = state
      .overridesOf(new Set([name]))
      .filter(({ level }) => caller.reaches(level) && compareText(level, request.after ?? '') > 0)
      .sort((a, b) => compareText(a.level, b.level));
    const rows = rest.slice(0, limit);
    const listed = await this.directory.of(caller, new Set(rows.map(({ level }) => kindOf(level))));
    return {
      items: rows.map((row) => ({
        level: named(row.level, listed),
        value: this.values.shown(row),
        version: row.version,
      })),
      next: rest.length > limit ? (rows.at(-1)?.level ?? null) : null,
    };
  }

  private async allOf(caller: Caller, kind: string): Promise<NamedLevel[]> {
    const listed = await this.directory.of(caller, [kind]);
    const levels = [...(listed.lists.get(kind)?.keys() ?? (await this.withOverrides(caller, kind)))];
    return levels.filter((level) => caller.reaches(level)).map((level) => named(level, listed));
  }

  private async withOverrides(caller: Caller, kind: string): Promise<Level[]> {
    const state = await this.cache.get(caller.domainId);
    const hidden = this.values.definitions.access.hiddenFrom(caller);
    return state
      .overrideLevels()
      .filter((level) => kindOf(level) === kind)
      .filter((level) => state.rowsAt(level).size > hidden.filter((name) => state.row(level, name)).length)
      .sort(compareText);
  }
}

function named(level: Level, listed: ListedLevels): NamedLevel {
  return { kind: kindOf(level), id: idAt(level), name: listed.describe(level).name };
}
