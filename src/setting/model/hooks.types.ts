import type { EntityManager } from 'typeorm';
import type { SettingDomain, SettingUser } from './identity';
import type { SettingDiff } from './results';

/** Whom a read is for, by kind, as in `{ site: 'kl', user: 'ada' }`. Each setting uses the entry for its own kind of override. */
export type SettingFor = Readonly<Record<string, string | { id: string } | null | undefined>>;

/** What the option `current` gives. Each field means what it means in the options of a `SettingService` call. */
export interface SettingCurrentScope {
  /** A host with a `defaultDomain` may leave it out. */
  domain?: string | SettingDomain;
  partner?: string | SettingDomain;
  for?: SettingFor;
  user?: SettingUser;
  manager?: EntityManager;
}

/** The domain and the user of a write, as the host's own objects. */
export interface SettingWriteOrigin {
  domain: SettingDomain;
  /** Absent when code writes on nobody's behalf. */
  user?: SettingUser;
}

export interface SettingCommit extends SettingWriteOrigin {
  revision: number;
  /** Secrets have no values here. */
  changes: SettingDiff[];
}
