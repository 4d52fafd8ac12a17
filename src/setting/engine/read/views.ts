import type { Level } from '../../model/level';
import { heapBytesOf } from '../../support/heap';
import type { SettingDefinition } from '../registry/definition';
import type { SettingSnapshot } from '../registry/snapshot';
import { rowKeyText, type SettingRow } from '../store/setting-row';

/** The values that have been read. The key is the definition or the name that the reader passed. */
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

interface Parsed {
  text: string;
  value: unknown;
  bytes: number;
}

/** The memory of a view with its empty memo, of a `KnownLevel` without its id, and of a value in a memo. */
export const BYTES_OF = { view: 450, knownLevel: 130, memoEntry: 70 };
/** Growth is reported in steps, as updating the cache's totals costs more than a read. */
const FIRST_STEP = 1024;
/** A state outside the cache, such as an audit's, drops its views when they grow past this many bytes. */
const MOST_UNCACHED_BYTES = 32 * 1024 * 1024;

/** What has been read from one state, with an estimate of its memory. All of it can be dropped, and is then worked out again. */
export class Views {
  /** The view of the state's own level. */
  ofDomain: View | undefined;
  byLevel: Map<Level, View> | undefined;
  /** The key is the id alone, as joining a kind and an id into a level would cost half as much as the read. */
  byId: Map<unknown, KnownLevel> | undefined;
  /** The memory that is reported, which is never less than `used`. */
  bytes = FIRST_STEP;
  /** The cache sets this, to hear when `bytes` has grown. */
  onGrow: (() => void) | undefined;
  private used = 0;
  /** The values of the state's own rows that are objects or were decrypted, by `rowKeyText`. All levels that inherit a row share its value. */
  private parsed: { byRow: Map<string, Parsed>; bytes: number } | undefined;

  add(bytes: number): void {
    this.used += bytes;
    if (this.used <= this.bytes) return;
    this.bytes = Math.ceil(this.used * 1.125) + FIRST_STEP;
    if (this.onGrow) this.onGrow();
    else if (this.bytes > MOST_UNCACHED_BYTES) this.clear();
  }

  /** The value of one of the state's own rows. It calls `parse` only if the row has not been read with this text. */
  parsedValue(row: SettingRow, text: string, parse: () => unknown): unknown {
    const known = this.parsed?.byRow.get(rowKeyText(row));
    if (known?.text === text) return known.value;
    const value = parse();
    if (typeof value !== 'object' && row.sealed === null) return value;
    // The text counts too, as it stays here when its row has been removed.
    const bytes = BYTES_OF.view + 2 * text.length + heapBytesOf(value);
    const parsed = (this.parsed ??= { byRow: new Map<string, Parsed>(), bytes: 0 });
    parsed.byRow.set(rowKeyText(row), { text, value, bytes });
    parsed.bytes += bytes - (known?.bytes ?? 0);
    this.add(bytes - (known?.bytes ?? 0));
    return value;
  }

  /** Takes over the parsed values of the domain's previous state, so that a write does not make the other rows be parsed again. */
  takeOver(previous: Views): void {
    if (!previous.parsed || this.parsed) return;
    this.parsed = previous.parsed;
    previous.parsed = undefined;
    this.add(this.parsed.bytes);
  }

  clear(): void {
    this.ofDomain = this.byLevel = this.byId = this.parsed = undefined;
    this.used = 0;
    this.bytes = FIRST_STEP;
  }
}
