import { DOMAIN, GLOBAL, GLOBAL_ID, isOverride, type Level, toPartnerColumn } from '../core/level';
import type { SettingDefinition } from '../registry/definition';
import type { SettingSnapshot } from '../registry/snapshot';
import type { DomainLoad } from '../store/load-domain';
import { type Head, type RowKey, type SettingRow } from '../store/setting-row';
import { newStamp } from '../store/stamp';
import { LayeredMap } from './layered-map';

/** The rows of one level, by name. */
type Rows = LayeredMap<SettingRow>;

/** The values that have been read, by whatever they were asked for. */
export type Memo = Map<SettingDefinition | string, unknown>;

export interface View {
  level: Level;
  snapshot: SettingSnapshot;
  memo: Memo;
}

export interface KnownLevel {
  kind: string;
  snapshot: SettingSnapshot;
  /** A level of another kind that has the same id. */
  next: KnownLevel | undefined;
}

interface Views {
  ofDomain: View | undefined;
  byLevel: Map<Level, View> | undefined;
  /** By the id alone, as putting a level together would cost half as much as the read. */
  byId: Map<unknown, KnownLevel> | undefined;
}

const NO_ROWS: Rows = LayeredMap.of();

const DOMAIN_BYTES = 2000;
const ROW_BYTES = 400;

interface Totals {
  rows: number;
  /** Those of the rows that are stored in the table for the global level and for overrides other than partners'. */
  levelRows: number;
  valueBytes: number;
  /** Characters of all text. */
  characters: number;
}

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
  readonly views: Views = { ofDomain: undefined, byLevel: undefined, byId: undefined };

  private constructor(
    readonly domainId: string,
    head: Head,
    private readonly levels: LayeredMap<Rows>,
    readonly totals: Readonly<Totals>,
    global: DomainState | undefined,
    /** Built on first use, as only writes address rows by id. */
    private byId?: LayeredMap<SettingRow>,
    private readonly onRead?: (name: string) => void,
  ) {
    this.global = domainId === GLOBAL_ID || !global ? this : global;
    this.revision = head.revision;
    this.stamp = head.stamp;
  }

  static empty(domainId: string, global?: DomainState): DomainState {
    const totals = { rows: 0, levelRows: 0, valueBytes: 0, characters: 0 };
    global ??= domainId === GLOBAL_ID ? undefined : NO_GLOBAL_VALUES;
    return new DomainState(domainId, { revision: 0, stamp: null }, LayeredMap.of(), totals, global);
  }

  /** The same rows, under another state of the global level. */
  on(global: DomainState): DomainState {
    if (global === this.global || this.domainId === GLOBAL_ID) return this;
    return new DomainState(this.domainId, this, this.levels, this.totals, global, this.byId, this.onRead);
  }

  /** The same rows under a new stamp, which says where they are stored. */
  restamped(): DomainState {
    const { rows, levelRows } = this.totals;
    const head = { revision: this.revision, stamp: newStamp([rows > levelRows, levelRows > 0]) };
    return new DomainState(this.domainId, head, this.levels, this.totals, this.global, this.byId, this.onRead);
  }

  /** The same state, which tells of each name before its row is read. */
  observed(onRead: (name: string) => void): DomainState {
    const both = (name: string): void => (this.onRead?.(name), onRead(name));
    return new DomainState(this.domainId, this, this.levels, this.totals, this.global, this.byId, both);
  }

  /** Its `global`, observed as this one is. */
  above(): DomainState {
    return this.onRead ? this.global.observed(this.onRead) : this.global;
  }

  /** An estimate of its memory, with what has been read from it. */
  get bytes(): number {
    return DOMAIN_BYTES + this.totals.rows * ROW_BYTES + this.totals.characters * 2;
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
    this.byId ??= LayeredMap.of(new Map(Array.from(this.rows(), (row) => [row.id, row])));
    return this.byId.get(id.toLowerCase());
  }

  /** Its own, without those that it inherits. */
  *rows(): Generator<SettingRow> {
    for (const [, rows] of this.levels.entries()) for (const [, row] of rows.entries()) yield row;
  }

  /** The levels below the domain that have rows. */
  overrideLevels(): Level[] {
    return Array.from(this.levels.entries(), ([level]) => level as Level).filter(isOverride);
  }

  /** The state's own rows of the given names, at every level. */
  rowsNamed(names: ReadonlySet<string>): SettingRow[] {
    return [...[...names].flatMap((name) => this.row(this.top, name) ?? []), ...this.overridesOf(names)];
  }

  /** All overrides of the given names. */
  overridesOf(names: ReadonlySet<string>): SettingRow[] {
    if (names.size === 0) return [];
    return this.overrideLevels().flatMap((level) => {
      const rows = this.rowsAt(level);
      return rows.size < names.size
        ? Array.from(rows.entries(), ([, row]) => row).filter(({ name }) => names.has(name))
        : [...names].flatMap((name) => rows.get(name) ?? []);
    });
  }

  after({ head, touched, rows }: Pick<DomainLoad, 'head' | 'touched' | 'rows'>): DomainState {
    if (this.isAt(head)) return this;
    return touched
      ? this.with(head, touched, rows)
      : DomainState.empty(this.domainId, this.global).with(head, [], rows);
  }

  /** Removes `cleared`, then adds `written`. */
  with(head: Head, cleared: readonly RowKey[], written: readonly SettingRow[]): DomainState {
    const edits = new Map<Level, Map<string, SettingRow | null>>();
    const edit = ({ level, name }: RowKey, row: SettingRow | null): void => {
      edits.set(level, (edits.get(level) ?? new Map<string, SettingRow | null>()).set(name, row));
    };
    for (const key of cleared) edit(key, null);
    for (const row of written) edit(row, row);

    const totals = { ...this.totals };
    const levels = new Map<Level, Rows | null>();
    const ids = this.byId && new Map<string, SettingRow | null>();
    for (const [level, rows] of edits) {
      const present = this.rowsAt(level);
      for (const [name, row] of rows) {
        const old = present.get(name);
        if (old) count(totals, old, -1);
        if (row) count(totals, row, 1);
        if (old && ids && !ids.has(old.id)) ids.set(old.id, null);
        if (row) ids?.set(row.id, row);
      }
      const next = present.with(rows);
      levels.set(level, next.size > 0 ? next : null);
    }
    const byId = ids && this.byId?.with(ids);
    return new DomainState(this.domainId, head, this.levels.with(levels), totals, this.global, byId, this.onRead);
  }
}

export const NO_GLOBAL_VALUES = DomainState.empty(GLOBAL_ID);

function count(totals: Totals, row: SettingRow, sign: 1 | -1): void {
  const value = row.value ?? row.sealed ?? '';
  totals.rows += sign;
  if (row.level !== DOMAIN && toPartnerColumn(row.level) === undefined) totals.levelRows += sign;
  totals.valueBytes += sign * Buffer.byteLength(value);
  totals.characters +=
    sign * (row.name.length + (row.category?.length ?? 0) + (row.description?.length ?? 0) + value.length);
}
