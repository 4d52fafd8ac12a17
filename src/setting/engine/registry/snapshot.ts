import type { SettingDefinition } from './definition';

/** A domain's effective values at one revision, for the domain itself or for the partner, user or other level that was asked for. */
export interface SettingSnapshot {
  readonly domainId: string;
  readonly partnerId: string | undefined;
  readonly revision: number;
  /**
   * A locked value, else the override, the domain's value, the global one or the default. Objects and lists are frozen.
   * @throws SettingError if what is stored cannot be read as the setting's type
   */
  get<Value>(setting: SettingDefinition<Value>): Value;
  /** The value is text if the name has no definition. */
  get(name: string): unknown;
  /** The same value in the form in which it is stored. */
  text(setting: SettingDefinition | string): string | undefined;
  /** The version to pass as `expectedVersion`: the override's if the snapshot is for an override, else the domain's row's. It is `0` if there is no such row. */
  version(setting: SettingDefinition | string): number;
}
