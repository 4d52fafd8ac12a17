import type { EntityManager } from 'typeorm';
import type { SettingDomain, SettingUser } from './identity';

/** What the option `current` gives. Each field means what it means in the options of a `SettingService` call. */
export interface SettingCurrentScope {
  /** A host with a `defaultDomain` may leave it out. */
  domain?: string | SettingDomain;
  partner?: string | SettingDomain;
  user?: SettingUser;
  manager?: EntityManager;
}

/** Whose write it is, in the host's own objects. */
export interface SettingWriteOrigin {
  domain: SettingDomain;
  /** Absent when code writes on nobody's behalf. */
  user?: SettingUser;
}
