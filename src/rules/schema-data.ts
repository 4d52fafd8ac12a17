import { own } from './objects';

export const MEDIA_TYPES = ['file', 'image', 'video', 'audio', 'signature'] as const;

export const VALUE_TYPES = [
  'text',
  'integer',
  'number',
  'boolean',
  'select',
  'radio',
  'date',
  'datetime',
  'time',
  'duration',
  'decimal',
  'color',
  'multiselect',
  'object',
  'array',
  'record',
  'json',
  ...MEDIA_TYPES,
] as const;

export type ValueType = (typeof VALUE_TYPES)[number];

export type Severity = 'BLOCKER' | 'WARNING';

export interface RuleOptions {
  /** With `'WARNING'`, a value that breaks the rule is reported and still accepted. @defaultValue 'BLOCKER' */
  severity?: Severity;
  /** Replaces the rule's default message. It may use `{name}` and the rule's parameters, such as `{min}`. */
  message?: string;
}

/** A rule's code and its parameters, such as `{ code: 'MIN', min: 1 }`. */
export interface RuleData extends RuleOptions {
  code: string;
  [setting: string]: unknown;
}

/** A rule's parameter such as `min`: a number, or the text of a time, a duration or a decimal. */
export type Bound = number | string;

export interface TypeOptions {
  /** The label replaces `{name}` in messages, and a form shows it beside the field. */
  label?: string;
  description?: string;
  unit?: string;
  /** Replaces the message for a value of the wrong type. */
  message?: string;
}

export interface Choice<Value extends string = string> {
  readonly value: Value;
  readonly label?: string;
}

/** A type and its rules. It survives `JSON.stringify`, apart from the functions of custom rules. */
export interface SchemaData extends TypeOptions {
  readonly type: ValueType;
  readonly rules: readonly RuleData[];
  /** If true, the check stops at the first rule that refuses the value. */
  readonly bail?: boolean;
  readonly multiline?: boolean;
  readonly options?: readonly Choice[];
  /** The schemas of an object's properties. An object without `properties` may have any keys. */
  readonly properties?: Readonly<Record<string, SchemaData>>;
  /** The schema of a list's items or of a record's values. Without `items`, they may be any JSON. */
  readonly items?: SchemaData;
}

/** Finds the schema of a sibling property or, for a whole setting, of another setting. */
export type FindSchema = (name: string) => SchemaData | undefined;

export function hasRule(schema: SchemaData, code: string): boolean {
  return schema.rules.some((rule) => rule.code === code);
}

/** The schema of an item or a property. */
export function partOf({ items, properties }: SchemaData, key: string): SchemaData | undefined {
  return items ?? own(properties, key);
}

export function schemaAt(schema: SchemaData, path: readonly string[]): SchemaData | undefined {
  return path.reduce<SchemaData | undefined>((part, key) => part && partOf(part, key), schema);
}

/** Yields the schema and every schema inside it. */
export function* schemasIn(schema: SchemaData): Generator<SchemaData> {
  yield schema;
  if (schema.items) yield* schemasIn(schema.items);
  for (const property of Object.values(schema.properties ?? {})) yield* schemasIn(property);
}
