import type { SettingDefinition } from './definition';

/** A domain's effective values at one revision, as the domain or one of its partners sees them. */
export interface SettingSnapshot {
  readonly domainId: string;
  readonly partnerId: string | undefined;
  readonly revision: number;
  /**
   * The partner's override, else the domain's value, else the default. Objects and lists are frozen.
   * @throws SettingError if what is stored cannot be read as the setting's type
   */
  get<Value>(setting: SettingDefinition<Value>): Value;
  /** It is text if the name has no definition. */
  get(name: string): unknown;
  /** The same value in the form in which it is stored. */
  text(setting: SettingDefinition | string): string | undefined;
  /** For `expectedVersion`: that of the partner's row if there is a partner, else of the domain's. `0` for none. */
  version(setting: SettingDefinition | string): number;
}
