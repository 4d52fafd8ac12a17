import { DOMAIN, GLOBAL, GLOBAL_ID, isOverride, type Level } from '../../model/level';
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
/** `withMany` takes so many rows between two pauses. */
const ROWS_AT_ONCE = 2000;

/**
 * All of a domain's rows at one revision, and a state of the global level that stood together with them. Immutable: a change gives
 * a new state that shares most of this one.
 */
export class DomainState implements Head {
  readonly revision: number;
  readonly stamp: string | null;
  /** The global level's own state is its own `global`. */
  readonly global: DomainState;
  /** Filled by `EffectiveValues` as values are read. They are kept here because a `WeakMap` would slow every warm read. */
  readonly views = new Views();

  private constructor(
    readonly domainId: string,
    head: Head,
    private readonly levels: LayeredMap<Rows>,
    readonly overrides: OverrideIndex,
    readonly totals: Readonly<Totals>,
    global: DomainState | undefined,
    /** Built on first use, as only writes address rows by id. */
    private byId?: LayeredMap<SettingRow>,
    private readonly onRead?: (name: string) => void,
  ) {
    this.global = domainId === GLOBAL_ID || !global ? this : global;
    this.revision = head.revision;
    this.stamp = head.stamp;
    // The domains' memos hold what was parsed from the global level, so dropping it here would free nothing.
    if (domainId === GLOBAL_ID) this.views.onGrow = () => undefined;
  }

  static empty(domainId: string, global?: DomainState): DomainState {
    global ??= domainId === GLOBAL_ID ? undefined : NO_GLOBAL_VALUES;
    return new DomainState(
      domainId,
      { revision: 0, stamp: null },
      LayeredMap.of(),
      OverrideIndex.EMPTY,
      NO_TOTALS,
      global,
    );
  }

  /** The same rows, under another state of the global level. */
  on(global: DomainState): DomainState {
    if (global === this.global || this.domainId === GLOBAL_ID) return this;
    return new DomainState(
      this.domainId,
      this,
      this.levels,
      this.overrides,
      this.totals,
      global,
      this.byId,
      this.onRead,
    );
  }

  /** The same rows under a new stamp, which says where they are stored. */
  restamped(): DomainState {
    const { rows, levelRows } = this.totals;
    const head = { revision: this.revision, stamp: newStamp([rows > levelRows, levelRows > 0]) };
    return new DomainState(
      this.domainId,
      head,
      this.levels,
      this.overrides,
      this.totals,
      this.global,
      this.byId,
      this.onRead,
    );
  }

  /** The same state, which tells of each name before its row is read. */
  observed(onRead: (name: string) => void): DomainState {
    const both = (name: string): void => (this.onRead?.(name), onRead(name));
    return new DomainState(this.domainId, this, this.levels, this.overrides, this.totals, this.global, this.byId, both);
  }

  /** Its `global`, observed as this one is. */
  above(): DomainState {
    return this.onRead ? this.global.observed(this.onRead) : this.global;
  }

  /** An estimate of its memory, with what has been read from it. */
  get bytes(): number {
    const maps = this.levels.size * BYTES_OF.level + this.overrides.names * BYTES_OF.overriddenName;
    return BYTES_OF.domain + maps + this.totals.heapBytes + this.views.bytes;
  }

  /** The highest level that it has rows of its own at. */
  get top(): Level {
    return this.domainId === GLOBAL_ID ? GLOBAL : DOMAIN;
  }

  isAt(head: Head): boolean {
    return this.revision === head.revision && this.stamp === head.stamp;
  }

  rowsAt(level: Level): Rows {
    return (level === GLOBAL ? this.global : this).levels.get(level) ?? NO_ROWS;
  }

  row(level: Level, name: string): SettingRow | undefined {
    this.onRead?.(name);
    return this.rowsAt(level).get(name);
  }

  rowById(id: string): SettingRow | undefined {
    if (!this.byId) {
      const byId = new Map<string, SettingRow>();
      for (const row of this.rows()) byId.set(row.id, row);
      this.byId = LayeredMap.of(byId);
    }
    return this.byId.get(id.toLowerCase());
  }

  /** Prepares `rowById` in steps, for work that will call it. */
  async indexIds(pace: Pace): Promise<void> {
    if (this.byId) return;
    const byId = new Map<string, SettingRow>();
    await pace.each(this.rows(), (row) => byId.set(row.id, row));
    this.byId = LayeredMap.of(byId);
  }

  /** Its own, without those that it inherits. */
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

  /** All overrides of the given names. */
  overridesOf(names: ReadonlySet<string>): SettingRow[] {
    return [...names].flatMap((name) => this.overrides.of(name).runs.flat());
  }

  after({ head, touched, rows }: Pick<DomainLoad, 'head' | 'touched' | 'rows'>): DomainState {
    if (this.isAt(head)) return this;
    return touched
      ? this.with(head, touched, rows)
      : DomainState.empty(this.domainId, this.global).with(head, [], rows);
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
        // A renamed row may have its new place already.
        if (old && ids && !ids.has(old.id) && this.byId?.get(old.id) === old) ids.set(old.id, null);
        if (row) ids?.set(row.id, row);
      }
      const next = present.with(rows, draft);
      levels.set(level, next.size > 0 ? next : null);
      if (isOverride(level) && (next.size === 0 || present.size === 0))
        overrideLevels.push([level, next.size > 0 ? level : null]);
    }
    const byId = ids && this.byId?.with(ids, draft);
    const overrides = this.overrides.with(edits, overrideLevels, draft);
    return new DomainState(
      this.domainId,
      head,
      this.levels.with(levels, draft),
      overrides,
      totals,
      this.global,
      byId,
      this.onRead,
    );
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
}

export const NO_GLOBAL_VALUES = DomainState.empty(GLOBAL_ID);
