import type { Language } from './language';
import type { MediaReference } from './media';
import type { StepBudget } from './pattern/budget';
import type { RuleData, SchemaData } from './schema-data';

/** What a check may be told. Custom rules get it too, and during a write it also holds the validators' context. */
export interface RuleContext {
  /** Stands for `{name}` in messages when the schema has no label. */
  name?: string;
  /** The IANA zone that decides which day is today. @defaultValue UTC */
  timezone?: string;
  /** @defaultValue the present */
  now?: Date;
  /** Replaces default messages, by code. */
  messages?: Readonly<Record<string, string>>;
  /** Another setting's value, for the rules between settings. */
  other?(name: string): unknown;
  labelOf?(name: string): string | undefined;
  /** Passes over database rules, and custom rules that came as JSON. Without it they throw where they cannot run. */
  skipServerRules?: boolean;
  /** How deep JSON may be nested. @defaultValue 64 */
  jsonDepth?: number;
  /** @internal Another setting's schema. Without it, the other is taken to be of the same type. */
  schemaOf?(name: string): SchemaData | undefined;
  /** @internal The language of the messages. */
  language?: Language;
  /** @internal Chooses the rules that run. */
  only?(rule: RuleData, nested: boolean): boolean;
  /** @internal The value is that of a setting, or a part of one. Stored text always is. */
  inSetting?: boolean;
  /** @internal The stored text that the value replaces, or that it is. */
  earlier?(): string | null | undefined;
  /** @internal For patterns. Without it, each check has one of its own. */
  budget?: StepBudget;
  /** @internal Whether the table of a database rule holds the value. */
  found?(rule: RuleData, value: unknown): boolean;
  /** @internal What is stored about an upload. Without it, a reference's own fields are trusted. */
  upload?(id: string): MediaReference | undefined;
}
