// What `SettingService` gives back. These stand apart from the classes that make them, so that a host's compiler need not read
// those classes' declarations, which lead to types that a host may not have installed.
import type { Readable } from 'node:stream';
import type { CHANGE_RESULT, DIFF } from '../../contract/common';
import type { HISTORY_ENTRY, HISTORY_PAGE } from '../../contract/features/history';
import type { InCode } from '../../contract/shape';
import type { MediaReference } from '../../rules';

/** What a write does to one row. `before` and `after` are null for a secret. `locked` is present if the change locks or unlocks the value. */
export interface SettingDiff extends InCode<typeof DIFF> {}

/** For a dry run, `applied` is false, `revision` is the revision that the write was validated against, and `violations` include blockers. */
export interface SettingChangeResult extends InCode<typeof CHANGE_RESULT> {}

/** A `SettingDiff` with its revision, writer, comment and time. */
export interface SettingHistoryEntry extends InCode<typeof HISTORY_ENTRY> {}

/** The newest entries come first. Pass `next` as `after` for the next page. */
export interface SettingHistoryPage extends InCode<typeof HISTORY_PAGE> {}

export type SettingAction = SettingDiff['action'];

export interface OpenedMedia extends MediaReference {
  /** The bytes from `start` to `end`, both included. They come from the database as they are read. */
  stream(range?: { start?: number; end?: number }): Readable;
}

export interface SettingStatus {
  /** Whether the last poll reached the database. */
  databaseReachable: boolean;
  listener: 'alive' | 'down' | 'off';
  /** Every cached value is known to have been current at most this many milliseconds ago. */
  ageMs: number;
  cache: { domains: number; bytes: number; hits: number; misses: number };
}

/** What a chore on all domains changed, or in a dry run would change. */
export interface SettingRowCount {
  rows: number;
  domains: number;
}
