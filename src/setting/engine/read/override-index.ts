import { isOverride, type Level } from '../../model/level';
import type { SettingRow } from '../store/setting-row';
import { type Draft, LayeredMap } from './layered-map';
import { SortedList } from './sorted-list';

const NO_OVERRIDES = new SortedList<SettingRow>(({ level }) => level);

/** Sorted lists of each setting's overrides, and of the levels that have overrides. A page of either list costs the same in a domain of any size. */
export class OverrideIndex {
  static readonly EMPTY = new OverrideIndex(new SortedList<Level>((level) => level), LayeredMap.of());

  private constructor(
    readonly levels: SortedList<Level>,
    private readonly byName: LayeredMap<SortedList<SettingRow>>,
  ) {}

  /** The number of settings that have overrides. */
  get names(): number {
    return this.byName.size;
  }

  /** The setting's overrides, in the order of their levels. */
  of(name: string): SortedList<SettingRow> {
    return this.byName.get(name) ?? NO_OVERRIDES;
  }

  /**
   * @param edits - By level and name, each new row, or null for one that is removed.
   * @param levels - Each level that has got its first row, paired with itself, or that has lost its last row, paired with null.
   */
  with(
    edits: ReadonlyMap<Level, ReadonlyMap<string, SettingRow | null>>,
    levels: readonly (readonly [Level, Level | null])[],
    draft: Draft | undefined,
  ): OverrideIndex {
    const changes = new Map<string, [Level, SettingRow | null][]>();
    for (const [level, rows] of edits) {
      for (const [name, row] of isOverride(level) ? rows : []) {
        const ofName = changes.get(name) ?? [];
        changes.set(name, ofName);
        ofName.push([level, row]);
      }
    }
    if (changes.size === 0) return this;
    const lists = new Map<string, SortedList<SettingRow> | null>();
    for (const [name, rows] of changes) {
      const list = this.of(name).with(rows);
      lists.set(name, list.runs.length > 0 ? list : null);
    }
    const sortedLevels = levels.length > 0 ? this.levels.with(levels) : this.levels;
    return new OverrideIndex(sortedLevels, this.byName.with(lists, draft));
  }
}
