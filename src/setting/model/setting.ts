import type { SettingDomain, SettingUser } from './identity';

export interface NewSetting {
  name: string;
  category: string;
  description?: string | null;
  value?: string | null;
}

/** A key that is left out stays as it is; `null` clears it. */
export interface SettingPatch {
  id?: string;
  name?: string;
  category?: string;
  description?: string | null;
  value?: string | null;
  cuFlag?: string;
  expectedVersion?: number;
}

/** A stored setting. A write fills in every field; a unit test may leave the optional ones out. */
export interface Setting extends NewSetting {
  id: string;
  domain?: SettingDomain;
  createdAt?: Date;
  updatedAt?: Date;
  creator?: SettingUser | null;
  updater?: SettingUser | null;
  /** The revision that last wrote it. */
  version?: number;
}

export const DEFAULT_CATEGORY = 'general';
