import type { DomainState } from '../../engine/read/domain-state';
import type { EffectiveValues } from '../../engine/read/effective-values';
import type { SettingRow } from '../../engine/store/setting-row';
import { DOMAIN, type Level } from '../../model/level';
import { compareText } from '../../model/text';
import type { Pace } from '../../support/pace';
import type { CallerView } from '../values/effective-settings';

/** What differs between two states of a domain. All of the domain's streams share it, so each comparison is made once. */
class Difference {
  private readonly byLevel = new Map<Level, string[]>();
  private atAllLevels: string[] | undefined;

  /** The names whose rows differ at one level. */
  async at(level: Level, before: DomainState, after: DomainState, pace: Pace): Promise<string[]> {
    const names = this.byLevel.get(level) ?? (await namesAt([level], before, after, pace));
    if (names.length > 0 || !after.chain.isOverride(level)) this.byLevel.set(level, names);
    return names;
  }

  async everywhere(before: DomainState, after: DomainState, pace: Pace): Promise<string[]> {
    if (this.atAllLevels) return this.atAllLevels;
    const levels = await pace.collect(after.levelsDifferingFrom(before), (level) => level);
    return (this.atAllLevels = await namesAt([...after.chain.above, ...levels], before, after, pace));
  }
}

/** The differences, by the later state and then the earlier one. The weak maps keep neither state in memory. */
const differences = new WeakMap<DomainState, WeakMap<DomainState, Difference>>();

/** The sorted names whose rows differ between two states, as far as the caller may know of them. A view at the domain covers every level in it. */
export async function changedNames(
  [before, after]: readonly [DomainState, DomainState],
  { caller, at }: CallerView,
  { definitions, inheritance }: EffectiveValues,
  pace: Pace,
): Promise<string[]> {
  const known = differences.get(after) ?? new WeakMap<DomainState, Difference>();
  const difference = known.get(before) ?? new Difference();
  differences.set(after, known.set(before, difference));

  const readable = (name: string): boolean => definitions.access.canRead(caller, name);
  if (at === DOMAIN) return pace.filter(await difference.everywhere(before, after, pace), readable);

  const names = new Set<string>();
  for (const level of new Set([...after.chain.links, ...(typeof at === 'string' ? [at] : at.values())])) {
    await pace.each(await difference.at(level, before, after, pace), (name) => {
      const own = definitions.levels.resolve(at, name);
      const valueIsShown =
        level === own || [before, after].some((state) => inheritance.reaches(state, level, own, name));
      const seen = valueIsShown || !sameDescription(before.row(level, name), after.row(level, name));
      if (seen && readable(name)) names.add(name);
    });
  }
  return pace.sort([...names], compareText);
}

async function namesAt(
  levels: readonly Level[],
  before: DomainState,
  after: DomainState,
  pace: Pace,
): Promise<string[]> {
  function* keys(): Generator<[Level, string]> {
    for (const level of levels)
      for (const name of after.rowsAt(level).keysDifferingFrom(before.rowsAt(level))) yield [level, name];
  }
  const names = new Set<string>();
  await pace.each(
    keys(),
    ([level, name]) => sameRow(before.row(level, name), after.row(level, name)) || names.add(name),
  );
  return pace.sort([...names], compareText);
}

/** Compares fields and not references, as a row that has been loaded again is another object. */
function sameRow(a: SettingRow | undefined, b: SettingRow | undefined): boolean {
  return a?.id === b?.id && a?.version === b?.version && a?.updatedAt === b?.updatedAt;
}

function sameDescription(a: SettingRow | undefined, b: SettingRow | undefined): boolean {
  return a?.category === b?.category && a?.description === b?.description;
}
