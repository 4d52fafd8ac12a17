import type { Language } from './language';
import type { MediaReference } from './media';
import type { StepBudget } from './pattern/budget';
import type { RuleData, SchemaData } from './schema-data';

/** The options of a check such as `parse`. Custom rules receive them too, and during a write also the validators' context. */
export interface RuleContext {
  /** Stands for `{name}` in messages when the schema has no label. */
  name?: string;
  /** The IANA zone that decides which day is today. @defaultValue UTC */
  timezone?: string;
  /** The moment that date rules take for `now` and `today`. @defaultValue the present */
  now?: Date;
  /** Messages that replace the default ones, by rule code, as in `{ MIN: '{name} is below {min}' }`. */
  messages?: Readonly<Record<string, string>>;
  /** Returns another setting's value, for a rule such as `gt` or `requiredIf`. */
  other?(name: string): unknown;
  labelOf?(name: string): string | undefined;
  /** Skips database rules, and custom rules that lost their function in JSON. By default, a rule that cannot run throws. */
  skipServerRules?: boolean;
  /** How deep JSON may be nested. @defaultValue 64 */
  jsonDepth?: number;
  /** @internal Returns another setting's schema. By default, the other setting is taken to be of the same type. */
  schemaOf?(name: string): SchemaData | undefined;
  /** @internal The language of the messages. */
  language?: Language;
  /** @internal Chooses the rules that run. */
  only?(rule: RuleData, nested: boolean): boolean;
  /** @internal True if the value belongs to a setting, as the whole value or as a part. Stored text always counts as a setting's. */
  inSetting?: boolean;
  /** @internal Returns the stored text that the value replaces. If the value is stored already, returns the value's own text. */
  earlier?(): string | null | undefined;
  /** @internal Limits the steps that regular expressions take. By default, each check has a budget of its own. */
  budget?: StepBudget;
  /** @internal Whether the table of a database rule holds the value. */
  found?(rule: RuleData, value: unknown): boolean;
  /** @internal Returns what is stored about an upload. By default, a reference's own fields are trusted. */
  upload?(id: string): MediaReference | undefined;
}
