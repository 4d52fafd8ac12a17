import { DOMAIN_CHAIN, GLOBAL_CHAIN, GLOBAL_ID, type Level, type LevelChain } from '../../model/level';
import { type Pace, slicesOf } from '../../support/pace';
import type { DomainLoad } from '../store/load-domain';
import type { Head, RowKey, SettingRow } from '../store/setting-row';
import { newStamp } from '../store/stamp';
import { type Draft, LayeredMap } from './layered-map';
import { OverrideIndex } from './override-index';
import { count, NO_TOTALS, type Totals } from './totals';
import { Views } from './views';

/** The rows of one level, by name. */
type Rows = LayeredMap<SettingRow>;

const NO_ROWS: Rows = LayeredMap.of();

/** The memory of an empty state in the cache, of a level's map, and of the list of one setting's overrides. */
const BYTES_OF = { domain: 2000, level: 400, overriddenName: 250 };
/** `withMany` takes this many rows between two pauses. */
const ROWS_AT_ONCE = 2000;

/** What a copy of a state may replace. */
interface Parts {
  head: Head;
  levels: LayeredMap<Rows>;
  overrides: OverrideIndex;
  totals: Readonly<Totals>;
  global: DomainState;
  byId: LayeredMap<SettingRow>;
  onRead: (name: string) => void;
}

/**
 * All of a domain's rows at one revision, the chain of levels that the domain inherits through, and a state of the global level that
 * was current together with those rows. The global level's own state has the same form, and is its own `global`.
 *
 * The rows never change. A write makes a new state that shares most of the old one, so readers need no lock and may pause anywhere. The
 * price is that a change costs about the square root of the number of rows (see `LayeredMap`), and that whoever holds an old state keeps
 * its rows in memory. Only two parts are filled in later, both from the rows: `views` by reads, and the index of ids by writes.
 */
export class DomainState implements Head {
  readonly revision: number;
  readonly stamp: string | null;
  readonly global: DomainState;
  /** `EffectiveValues` fills the views as values are read. They are kept here because a `WeakMap` would slow every warm read. */
  readonly views = new Views();
  private indexing: Generator<void> | undefined;

  private constructor(
    readonly domainId: string,
    readonly chain: LevelChain,
    head: Head,
    private readonly levels: LayeredMap<Rows>,
    readonly overrides: OverrideIndex,
    readonly totals: Readonly<Totals>,
    global: DomainState | undefined,
    private byId?: LayeredMap<SettingRow>,
    private readonly onRead?: (name: string) => void,
  ) {
    this.global = domainId === GLOBAL_ID || !global ? this : global;
    this.revision = head.revision;
    this.stamp = head.stamp;
    // This keeps the global level's views from being dropped. Dropping them would free nothing, as the domains' memos hold the same parsed values.
    if (domainId === GLOBAL_ID) this.views.onGrow = () => undefined;
  }

  static empty(domainId: string, global?: DomainState, chain?: LevelChain): DomainState {
    global ??= domainId === GLOBAL_ID ? undefined : NO_GLOBAL_VALUES;
    chain ??= domainId === GLOBAL_ID ? GLOBAL_CHAIN : DOMAIN_CHAIN;
    const head = { revision: 0, stamp: null };
    return new DomainState(domainId, chain, head, LayeredMap.of(), OverrideIndex.EMPTY, NO_TOTALS, global);
  }

  /** The same rows, under another state of the global level. */
  on(global: DomainState): DomainState {
    return global === this.global || this.domainId === GLOBAL_ID ? this : this.copy({ global });
  }

  /** The same rows under a new stamp, which says in which tables they are stored. */
  restamped(): DomainState {
    const { rows, levelRows } = this.totals;
    return this.copy({ head: { revision: this.revision, stamp: newStamp([rows > levelRows, levelRows > 0]) } });
  }

  /** A copy that calls `onRead` with each name before it reads that name's row. */
  observed(onRead: (name: string) => void): DomainState {
    return this.copy({ onRead: (name) => (this.onRead?.(name), onRead(name)) });
  }

  /** The state of the global level, which reports its reads to the same observers as this state. */
  above(): DomainState {
    return this.onRead ? this.global.observed(this.onRead) : this.global;
  }

  /** An estimate of the state's memory, including the values that have been read from it. */
  get bytes(): number {
    const maps = this.levels.size * BYTES_OF.level + this.overrides.names * BYTES_OF.overriddenName;
    return BYTES_OF.domain + maps + this.totals.heapBytes + this.views.bytes;
  }

  /** The highest level at which the state has rows of its own. */
  get top(): Level {
    return this.chain.own;
  }

  isAt(head: Head): boolean {
    return this.revision === head.revision && this.stamp === head.stamp;
  }

  /** The state that keeps the level's rows. */
  holderOf(level: Level): DomainState {
    return this.chain.above.includes(level) ? this.global : this;
  }

  rowsAt(level: Level): Rows {
    return this.holderOf(level).levels.get(level) ?? NO_ROWS;
  }

  row(level: Level, name: string): SettingRow | undefined {
    this.onRead?.(name);
    return this.rowsAt(level).get(name);
  }

  rowById(id: string): SettingRow | undefined {
    while (!this.byId) (this.indexing ??= this.indexSteps()).next();
    return this.byId.get(id.toLowerCase());
  }

  /** Builds the index for `rowById` with pauses, so that its first call does not block the process. */
  async indexIds(pace: Pace): Promise<void> {
    if (!this.byId) await pace.each((this.indexing ??= this.indexSteps()), () => undefined);
  }

  /** The state's own rows, without those that it inherits. */
  *rows(): Generator<SettingRow> {
    for (const [, rows] of this.levels.entries()) for (const [, row] of rows.entries()) yield row;
  }

  /** The levels below the domain that have rows, in order. */
  overrideLevels(): Level[] {
    return ([] as Level[]).concat(...this.overrides.levels.runs);
  }

  /** The state's own levels whose rows may differ from those in another state of the domain. */
  levelsDifferingFrom(other: DomainState): Iterable<Level> {
    return this.levels.keysDifferingFrom(other.levels) as Iterable<Level>;
  }

  /** The state's own rows of the given names, at every level. */
  rowsNamed(names: ReadonlySet<string>): SettingRow[] {
    return [...[...names].flatMap((name) => this.row(this.top, name) ?? []), ...this.overridesOf(names)];
  }

  overridesOf(names: ReadonlySet<string>): SettingRow[] {
    return [...names].flatMap((name) => this.overrides.of(name).runs.flat());
  }

  after({ head, touched, rows }: Pick<DomainLoad, 'head' | 'touched' | 'rows'>): DomainState {
    if (this.isAt(head)) return this;
    return touched
      ? this.with(head, touched, rows)
      : DomainState.empty(this.domainId, this.global, this.chain).with(head, [], rows);
  }

  /** Removes `cleared`, then adds `written`. */
  with(head: Head, cleared: readonly RowKey[], written: readonly SettingRow[], draft?: Draft): DomainState {
    const edits = new Map<Level, Map<string, SettingRow | null>>();
    const edit = ({ level, name }: RowKey, row: SettingRow | null): void => {
      edits.set(level, (edits.get(level) ?? new Map<string, SettingRow | null>()).set(name, row));
    };
    for (const key of cleared) edit(key, null);
    for (const row of written) edit(row, row);

    const totals = { ...this.totals };
    const levels = new Map<Level, Rows | null>();
    const overrideLevels: [Level, Level | null][] = [];
    const ids = this.byId && new Map<string, SettingRow | null>();
    for (const [level, rows] of edits) {
      const present = this.rowsAt(level);
      for (const [name, row] of rows) {
        const old = present.get(name);
        if (old) count(totals, old, -1);
        if (row) count(totals, row, 1);
        // A renamed row may be in the index under its new name already.
        if (old && ids && !ids.has(old.id) && this.byId?.get(old.id) === old) ids.set(old.id, null);
        if (row) ids?.set(row.id, row);
      }
      const next = present.with(rows, draft);
      levels.set(level, next.size > 0 ? next : null);
      if (this.chain.isOverride(level) && (next.size === 0 || present.size === 0))
        overrideLevels.push([level, next.size > 0 ? level : null]);
    }
    const byId = ids && this.byId?.with(ids, draft);
    const overrides = this.overrides.with(edits, overrideLevels, draft);
    return this.copy({ head, levels: this.levels.with(levels, draft), overrides, totals, byId });
  }

  /** Like `with`, for any number of rows. */
  async withMany(
    head: Head,
    cleared: readonly RowKey[],
    written: readonly SettingRow[],
    pace: Pace,
  ): Promise<DomainState> {
    if (Math.max(cleared.length, written.length) <= ROWS_AT_ONCE) return this.with(head, cleared, written);
    const draft = Symbol();
    let state = this.with(head, [], []);
    const apply = (keys: readonly RowKey[], rows: readonly SettingRow[]): Promise<void> | undefined => {
      state = state.with(head, keys, rows, draft);
      return pace.giveWay();
    };
    for (const keys of slicesOf(cleared, ROWS_AT_ONCE)) await apply(keys, []);
    for (const rows of slicesOf(written, ROWS_AT_ONCE)) await apply([], rows);
    return state;
  }

  /** Indexes one row in each step. All callers advance the same generator, so no row is indexed twice. */
  private *indexSteps(): Generator<void> {
    const byId = new Map<string, SettingRow>();
    for (const row of this.rows()) yield void byId.set(row.id, row);
    this.byId = LayeredMap.of(byId);
  }

  private copy(changed: Partial<Parts>): DomainState {
    const { head = this, levels = this.levels, overrides = this.overrides, totals = this.totals } = changed;
    const { global = this.global, byId = this.byId, onRead = this.onRead } = changed;
    return new DomainState(this.domainId, this.chain, head, levels, overrides, totals, global, byId, onRead);
  }
}

export const NO_GLOBAL_VALUES = DomainState.empty(GLOBAL_ID);
