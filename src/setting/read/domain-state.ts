import type { SettingDefinition } from '../registry/definition';
import type { SettingSnapshot } from '../registry/snapshot';
import type { DomainLoad } from '../store/load-domain';
import { type Head, OWN, type RowKey, type SettingRow } from '../store/setting-row';
import { LayeredMap } from './layered-map';

/** The rows of the domain itself, or of one partner, by name. */
export type Level = LayeredMap<SettingRow>;

/** The values that have been read, by whatever they were asked for. */
export type Memo = Map<SettingDefinition | string, unknown>;

export interface View {
  snapshot: SettingSnapshot;
  memo: Memo;
}

const NO_ROWS: Level = LayeredMap.of();

const DOMAIN_BYTES = 2000;
const ROW_BYTES = 400;

interface Totals {
  rows: number;
  valueBytes: number;
  /** Characters of all text. */
  characters: number;
}

/** All of a domain's rows at one revision. Immutable: a change gives a new state that shares most of this one. */
export class DomainState implements Head {
  readonly revision: number;
  readonly stamp: string | null;
  /** Filled by `EffectiveValues` as values are read. They are kept here because a `WeakMap` would slow every warm read. */
  readonly views: { own?: View; ofPartners?: Map<string, View> } = { own: undefined, ofPartners: undefined };

  private constructor(
    readonly domainId: string,
    head: Head,
    private readonly levels: LayeredMap<Level>,
    readonly totals: Readonly<Totals>,
    /** Built on first use, as only writes address rows by id. */
    private byId?: LayeredMap<SettingRow>,
  ) {
    this.revision = head.revision;
    this.stamp = head.stamp;
  }

  static empty(domainId: string): DomainState {
    return new DomainState(domainId, { revision: 0, stamp: null }, LayeredMap.of(), {
      rows: 0,
      valueBytes: 0,
      characters: 0,
    });
  }

  /** An estimate of its memory, with what has been read from it. */
  get bytes(): number {
    return DOMAIN_BYTES + this.totals.rows * ROW_BYTES + this.totals.characters * 2;
  }

  isAt(head: Head): boolean {
    return this.revision === head.revision && this.stamp === head.stamp;
  }

  level(partnerId: string): Level {
    return this.levels.get(partnerId) ?? NO_ROWS;
  }

  row(partnerId: string, name: string): SettingRow | undefined {
    return this.level(partnerId).get(name);
  }

  rowById(id: string): SettingRow | undefined {
    this.byId ??= LayeredMap.of(new Map(Array.from(this.rows(), (row) => [row.id, row])));
    return this.byId.get(id.toLowerCase());
  }

  *rows(): Generator<SettingRow> {
    for (const [, level] of this.levels.entries()) for (const [, row] of level.entries()) yield row;
  }

  /** The partners that have overrides. */
  partnerIds(): string[] {
    return Array.from(this.levels.entries(), ([id]) => id).filter((id) => id !== OWN);
  }

  /** The domain's rows of the given names, and every override of them. */
  rowsNamed(names: ReadonlySet<string>): SettingRow[] {
    return [...[...names].flatMap((name) => this.row(OWN, name) ?? []), ...this.overridesOf(names)];
  }

  /** Every partner's overrides of the given names. */
  overridesOf(names: ReadonlySet<string>): SettingRow[] {
    if (names.size === 0) return [];
    return this.partnerIds().flatMap((partnerId) => {
      const level = this.level(partnerId);
      return level.size < names.size
        ? Array.from(level.entries(), ([, row]) => row).filter(({ name }) => names.has(name))
        : [...names].flatMap((name) => level.get(name) ?? []);
    });
  }

  after({ head, touched, rows }: DomainLoad): DomainState {
    if (this.isAt(head)) return this;
    return touched ? this.with(head, touched, rows) : DomainState.empty(this.domainId).with(head, [], rows);
  }

  /** Removes `cleared`, then adds `written`. */
  with(head: Head, cleared: readonly RowKey[], written: readonly SettingRow[]): DomainState {
    const edits = new Map<string, Map<string, SettingRow | null>>();
    const edit = ({ partnerId, name }: RowKey, row: SettingRow | null): void => {
      edits.set(partnerId, (edits.get(partnerId) ?? new Map<string, SettingRow | null>()).set(name, row));
    };
    for (const key of cleared) edit(key, null);
    for (const row of written) edit(row, row);

    const totals = { ...this.totals };
    const levels = new Map<string, Level | null>();
    const ids = this.byId && new Map<string, SettingRow | null>();
    for (const [partnerId, rows] of edits) {
      const level = this.level(partnerId);
      for (const [name, row] of rows) {
        const old = level.get(name);
        if (old) count(totals, old, -1);
        if (row) count(totals, row, 1);
        if (old && ids && !ids.has(old.id)) ids.set(old.id, null);
        if (row) ids?.set(row.id, row);
      }
      const next = level.with(rows);
      levels.set(partnerId, next.size > 0 ? next : null);
    }
    return new DomainState(this.domainId, head, this.levels.with(levels), totals, ids && this.byId?.with(ids));
  }
}

function count(totals: Totals, row: SettingRow, sign: 1 | -1): void {
  const value = row.value ?? row.sealed ?? '';
  totals.rows += sign;
  totals.valueBytes += sign * Buffer.byteLength(value);
  totals.characters +=
    sign * (row.name.length + (row.category?.length ?? 0) + (row.description?.length ?? 0) + value.length);
}
