import type { EntityManager } from 'typeorm';
import type { SettingDefinition } from '../engine/registry/definition';
import type { SettingFor } from '../model/hooks.types';
import type { SettingDomain, SettingUser } from '../model/identity';
import type { SettingLevel } from '../model/level';

export interface SettingScope {
  /** Needed unless the module has `current` or a `defaultDomain`. Validators get the object, and `today` follows its `timezone`. */
  domain?: string | SettingDomain;
  partner?: string | SettingDomain;
  /** Names any level, where `partner` can only name a partner's. The global level needs no domain. */
  level?: SettingLevel;
  /** It affects reads only. To write an override, give `level`. */
  for?: SettingFor;
}

export interface SettingWriteOptions extends SettingScope {
  /** Recorded as the writer. */
  user?: SettingUser;
  /** Kept in the history. */
  comment?: string;
  /** Saves nothing, and returns the blockers in the result. A real write throws them. */
  dryRun?: boolean;
  /** Joins this manager's transaction, which then holds the domain's lock until it ends. */
  manager?: EntityManager;
}

export interface SettingSetOptions extends SettingWriteOptions {
  /** Refuses the write unless the row is at this version; `0` for no row. */
  expectedVersion?: number;
  /** Puts a global or a domain's value in force at every level below it. Left out, a lock stays as it is. */
  locked?: boolean;
}

/** By `name`, the value is stored text, as in the API. By `setting`, it is of the setting's type. */
export type SettingChange = (
  { name: string; value?: string | null } | { setting: SettingDefinition; value?: unknown }
) & {
  /** A change's own `partnerDomainId` or `level` comes before the `partner` or `level` of the write. */
  partnerDomainId?: string;
  level?: SettingLevel;
  /** If the change has no value, this locks or unlocks the value that is stored. */
  locked?: boolean;
  /** Removes the row, so that the value is inherited again. */
  reset?: boolean;
  category?: string;
  description?: string | null;
  expectedVersion?: number;
};

export interface SettingHistoryOptions extends SettingScope {
  /** Lists only this setting's changes, also those under its earlier names. */
  name?: string;
  /** The `next` of an earlier page. */
  after?: string;
  /** From 1 to 1000. @defaultValue 50 */
  limit?: number;
}

/** With a `partner` or a `level`, only that level's rows are reverted. */
export interface SettingRevertOptions extends SettingWriteOptions {
  /** Reverts only these settings. By default, the whole domain is reverted. */
  names?: readonly string[];
}

export interface SettingMediaOptions extends SettingScope {
  fileName: string;
}

/** Give `before`, `keep` or both. With both, a revision is deleted only if both allow it. */
export interface SettingPruneOptions extends Pick<SettingScope, 'domain'> {
  /** Only revisions made before this time are deleted. */
  before?: Date;
  /** Keeps this many of each domain's newest revisions. */
  keep?: number;
  /** Only counts. */
  dryRun?: boolean;
}

export interface SettingRetireOptions {
  /** Leaves the rows, as text with no rules and no privileges. */
  keep?: boolean;
  /** Only counts. */
  dryRun?: boolean;
  /** Recorded as the writer of the removals. */
  user?: SettingUser;
}
