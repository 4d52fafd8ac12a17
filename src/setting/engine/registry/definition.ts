import type { Infer, Schema } from '../../../rules';
import type { SettingSuggester } from './suggest.types';

interface Description {
  name: string;
  /** Also the category of a new row. @defaultValue 'general' */
  category?: string;
  /** A heading inside the category. */
  group?: string;
  /** Stands for the name in messages and in the page. */
  label?: string;
  description?: string;
  unit?: string;
  /** Keeps the setting off the page. The API still serves the setting: use `privileges` to restrict access. */
  hidden?: boolean;
  /** Stored encrypted, and seen only by `SettingService` and validators. It needs the option `encryptionKeys`. */
  secret?: boolean;
  /** `false` refuses partners' overrides. @defaultValue true */
  partnerOverride?: boolean;
  /** The one kind of override that the setting has: `partner`, `user`, a key of the option `levels`, or `false`. @defaultValue 'partner' */
  overrideBy?: string | false;
  /** The setting can be set once for all domains, which inherit that value. */
  global?: boolean;
  /** Privileges that are needed beside `setting:query` and `setting:mutation`. A writer needs both `read` and `write`. */
  privileges?: { read?: string; write?: string };
  /** What to use instead. A write earns this as a warning, and the page shows the setting only while it has a value. */
  deprecated?: string;
  /** Choices that the page offers while someone types. `true` takes them from the table of its `exists` rule. */
  suggest?: boolean | SettingSuggester;
}

export interface SettingDefinitionOptions<S extends Schema = Schema> extends Description {
  schema: S;
  /** The default is never stored, so a new default reaches every domain that has no value of its own. */
  default?: NoInfer<Infer<S>>;
  /**
   * The name that the setting had in the last release. Its values are carried over where migrations run, and the old rows stay until that
   * name is retired. `convert` gets each stored text, and returns the new value, or null to leave that value behind.
   */
  from?: string | { name: string; convert?(this: void, text: string): NoInfer<Infer<S>> | null };
}

/** `Value` is what a read returns. It includes `undefined` when there is no default. */
export interface SettingDefinition<Value = unknown> extends Readonly<Description> {
  readonly schema: Schema;
  readonly default: Value;
  // oxlint-disable-next-line typescript/no-explicit-any -- so that a definition can be spread into one with another schema
  readonly from?: string | { name: string; convert?(this: void, text: string): any };
}

/** Declares a setting. List it in `SettingModule.forFeature({ settings })`, which checks it at the start. */
export function defineSetting<S extends Schema>(
  options: SettingDefinitionOptions<S> & { default: NoInfer<Infer<S>> },
): SettingDefinition<Infer<S>>;
export function defineSetting<S extends Schema>(
  options: SettingDefinitionOptions<S>,
): SettingDefinition<Infer<S> | undefined>;
export function defineSetting(options: SettingDefinitionOptions): SettingDefinition {
  return Object.freeze({ ...options, default: options.default });
}
