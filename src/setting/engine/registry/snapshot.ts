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
  /** It is text if the name has no definition. */
  get(name: string): unknown;
  /** The same value in the form in which it is stored. */
  text(setting: SettingDefinition | string): string | undefined;
  /** For `expectedVersion`: that of the override if one was asked for, else of the domain's row. `0` for none. */
  version(setting: SettingDefinition | string): number;
}
