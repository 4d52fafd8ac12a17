import type { EntityManager } from 'typeorm';
import type { SettingDomain, SettingUser } from '../../model/identity';
import type { SettingLevel } from '../../model/level';
import type { NewSetting, Setting, SettingPatch } from '../../model/setting';
import type { SettingSeverity } from '../../model/violation';
import type { SettingSnapshot } from './snapshot';

export interface SettingValidationResult {
  valid: boolean;
  /** Shown to the person who made the change. */
  error?: string;
  /** A warning is reported and the write goes through. @defaultValue 'BLOCKER' */
  severity?: SettingSeverity;
  /** For clients that word the message themselves. @defaultValue 'INVALID' */
  code?: string;
}

/** A write fills in everything. In a unit test, `{ domain, user }` is a whole context. */
export interface SettingValidationContext {
  /** The host's own object. */
  domain: SettingDomain;
  /** The host's own object. Absent when code writes on nobody's behalf. */
  user?: SettingUser;
  /** Set while a partner's values are checked. */
  partnerDomain?: SettingDomain;
  /** The level whose values are checked. */
  level?: SettingLevel;
  /** The write's transaction. */
  manager?: EntityManager;
  /** The settings as they would be after the write. */
  proposed?: SettingSnapshot;
  /** The names whose values this write sets, clears or removes. */
  changed?: ReadonlySet<string>;
  /** Aborts when the write is given up. Pass it to `fetch` and the like. */
  signal?: AbortSignal;
}

/** Declared as a method so that a validator may name the host's richer `domain` and `user` types. */
type Validator<Arguments extends unknown[]> = {
  validate(
    ...args: [...Arguments, context: SettingValidationContext]
  ): SettingValidationResult | Promise<SettingValidationResult>;
}['validate'];

export type SettingCreateValidator = Validator<[setting: NewSetting]>;
export type SettingUpdateValidator = Validator<[existing: Setting, patch: SettingPatch]>;
export type SettingBatchValidator = Validator<[patches: SettingPatch[], existingById: Map<string, Setting>]>;
export type SettingValueValidator = Validator<[proposed: NewSetting]>;
export type SettingCrossValidator = Validator<[proposed: SettingSnapshot]>;

export interface SettingBatchOptions {
  /** All the settings that the validator reads. It does not run on a write that touches none of them. */
  names?: readonly string[];
}

export type SettingNamePattern = RegExp | ((name: string) => boolean);
