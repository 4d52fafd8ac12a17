import { Inject, Injectable } from '@nestjs/common';
import type { LEVEL } from '../../../contract/common';
import type { Input } from '../../../contract/operations';
import type { InCode } from '../../../contract/shape';
import type { DomainState } from '../../engine/read/domain-state';
import { EffectiveValues } from '../../engine/read/effective-values';
import { LevelDirectory, type ListedLevels } from '../../engine/read/level-directory';
import { StateCache } from '../../engine/read/state-cache';
import type { SettingRow } from '../../engine/store/setting-row';
import type { Caller } from '../../model/caller';
import { idAndName, type SettingDomain } from '../../model/identity';
import { DOMAIN, idAt, kindOf, type Level, PARTNER } from '../../model/level';
import { pageLimit } from '../../model/limits';
import { compareText } from '../../model/text';
import { Pace } from '../../support/pace';
import type { Answer } from '../../transport/call';

type NamedLevel = InCode<typeof LEVEL>;

/** Lists the levels below a domain, and a setting's overrides at those levels, as far as the caller can reach them. */
@Injectable()
export class OverrideLists {
  constructor(
    @Inject(StateCache) private readonly cache: StateCache,
    @Inject(EffectiveValues) private readonly values: EffectiveValues,
    @Inject(LevelDirectory) private readonly directory: LevelDirectory,
  ) {}

  async partners(caller: Caller): Promise<SettingDomain[]> {
    if (caller.target.level !== DOMAIN)
      return [idAndName((await this.directory.of(caller, [PARTNER])).describe(caller.target.level))];
    return new Pace().collect(
      await this.levelsOfKind(caller, PARTNER),
      (level) => level && { id: level.id as string, name: level.name },
    );
  }

  /** The levels of one kind: those in the host's list, or without a list those that have overrides. */
  async levels(caller: Caller, { kind, ...request }: Input<'listLevels'>): Promise<NamedLevel[]> {
    this.values.definitions.levels.requireKind(kind);
    const limit = pageLimit(request.limit, 'a list of levels');
    const search = request.search?.toLowerCase() ?? '';
    // Exact matches come first, or the site "1" could not be found among a thousand. So a search must look at every level.
    const [exact, others]: [NamedLevel[], NamedLevel[]] = [[], []];
    const pace = new Pace();
    for (const level of await this.levelsOfKind(caller, kind)) {
      const texts = [level?.id?.toLowerCase(), level?.name?.toLowerCase()];
      const found = texts.includes(search) ? exact : others;
      if (level && found.length < limit && texts.some((text) => text?.includes(search))) found.push(level);
      if (search === '' && others.length === limit) break;
      const pause = pace.step();
      if (pause) await pause;
    }
    return [...exact, ...others].slice(0, limit);
  }

  /** A page of one setting's overrides, sorted by level. It includes those that a lock hides. */
  async overrides(caller: Caller, { name, ...request }: Input<'listOverrides'>): Promise<Answer<'listOverrides'>> {
    const limit = pageLimit(request.limit, 'a page of overrides');
    const state = await this.cache.get(caller.domainId);
    this.values.definitions.access.requireRead(caller, name);
    const { rows, more } = readPage(state, caller, name, request.after ?? '', limit);
    const listed = await this.directory.of(caller, new Set(rows.map(({ level }) => kindOf(level))));
    return {
      items: rows.map((row) => ({
        level: named(row.level, listed),
        value: this.values.shown(row),
        version: row.version,
      })),
      next: more ? (rows.at(-1)?.level ?? null) : null,
    };
  }

  /** All levels of a kind. A level that the caller may not see comes as `undefined`, so that a long search can pause between any two. */
  private async levelsOfKind(caller: Caller, kind: string): Promise<Iterable<NamedLevel | undefined>> {
    const listed = await this.directory.of(caller, [kind]);
    const ofHost = listed.lists.get(kind);
    const state = ofHost ? undefined : await this.cache.get(caller.domainId);
    const hidden = this.values.definitions.access.hiddenFrom(caller);
    const isShown = (level: Level): boolean =>
      !state || state.rowsAt(level).size > hidden.filter((name) => state.row(level, name)).length;
    const levels = ofHost?.keys() ?? reachable(caller, state?.overrides.levels.after(`${kind}:`) ?? []);
    return (function* () {
      for (const level of levels) {
        if (kindOf(level) === kind) yield caller.reaches(level) && isShown(level) ? named(level, listed) : undefined;
        else if (reachesAll(caller)) return;
      }
    })();
  }
}

const reachesAll = (caller: Caller): boolean => caller.reaches(DOMAIN);

/** A caller who cannot reach the whole domain reaches only its own levels, so there is no need to search the others. */
function reachable(caller: Caller, all: Iterable<Level>): Iterable<Level> {
  return reachesAll(caller)
    ? all
    : [...caller.target.ownLevels.values()].filter((level) => caller.reaches(level)).sort(compareText);
}

function readPage(
  state: DomainState,
  caller: Caller,
  name: string,
  after: string,
  limit: number,
): { rows: SettingRow[]; more: boolean } {
  const rows: SettingRow[] = [];
  const own = (): SettingRow[] =>
    [...reachable(caller, [])].flatMap((level) => (level > after && state.row(level, name)) || []);
  for (const row of reachesAll(caller) ? state.overrides.of(name).after(after) : own()) {
    if (rows.length === limit) return { rows, more: true };
    rows.push(row);
  }
  return { rows, more: false };
}

function named(level: Level, listed: ListedLevels): NamedLevel {
  return { kind: kindOf(level), id: idAt(level), name: listed.describe(level).name };
}
