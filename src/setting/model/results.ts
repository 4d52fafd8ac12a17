// What `SettingService` gives back. These stand apart from the classes that make them, so that a host's compiler need not read
// those classes' declarations, which lead to types that a host may not have installed.
import type { Readable } from 'node:stream';
import type { MediaReference } from '../../rules';
import type { SettingUser } from './identity';
import type { SettingLevel } from './level';
import type { SettingViolation } from './violation';

export type SettingAction = 'CREATE' | 'UPDATE' | 'DELETE';

export interface SettingDiff {
  name: string;
  /** Set by a rename. */
  previousName: string | null;
  partnerDomainId: string | null;
  level?: SettingLevel;
  action: SettingAction;
  /** Null for a secret, as is `after`. */
  before: string | null;
  after: string | null;
  secret: boolean;
  /** Present if the change locks the value, or unlocks it. */
  locked?: boolean;
}

export interface SettingChangeResult {
  /** False for a dry run. */
  applied: boolean;
  /** The domain's revision after the write. For a dry run, the one that it was validated against. */
  revision: number;
  /** What changed, or would change. */
  changes: SettingDiff[];
  violations: SettingViolation[];
}

export interface SettingHistoryEntry {
  revision: number;
  name: string;
  previousName: string | null;
  partnerDomainId: string | null;
  level?: SettingLevel;
  action: SettingAction;
  /** Null for a secret, as is `after`. */
  before: string | null;
  after: string | null;
  secret: boolean;
  /** Present if the change locks the value, or unlocks it. */
  locked?: boolean;
  user: SettingUser | null;
  comment: string | null;
  at: Date;
}

export interface SettingHistoryPage {
  /** Newest first. */
  items: SettingHistoryEntry[];
  /** Pass it as `after` for the next page. */
  next: string | null;
}

export interface OpenedMedia extends MediaReference {
  /** The bytes from `start` to `end`, both included. They come from the database as they are read. */
  stream(range?: { start?: number; end?: number }): Readable;
}

export interface SettingStatus {
  /** As the last poll found it. */
  databaseReachable: boolean;
  listener: 'alive' | 'down' | 'off';
  /** Every cached value was current this long ago, or more recently. */
  ageMs: number;
  cache: { domains: number; bytes: number; hits: number; misses: number };
}

/** What a chore on all domains changed, or in a dry run would change. */
export interface SettingRowCount {
  rows: number;
  domains: number;
}
