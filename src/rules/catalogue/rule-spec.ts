import { looksEmpty } from '../invisible';
import type { StepBudget } from '../pattern/budget';
import type { RuleData, SchemaData, ValueType } from '../schema-data';
import type { ParamKind } from './params';

/** What a rule can read besides the value. */
export interface Surroundings {
  schema: SchemaData;
  /** The value's own key inside an object. */
  key: string | undefined;
  /** The text as written, for a value at the top. */
  text: string | undefined;
  timezone: string | undefined;
  budget: StepBudget;
  /** Undefined for a date that is stored already: it was compared with the present when it was written. */
  now(): Date | undefined;
  /** A sibling property or, at the top, another setting. */
  other(name: string): unknown;
  /** The other's schema, where it is known. */
  schemaOf(name: string): SchemaData | undefined;
  /** Whether the rule's table holds the value. */
  found(rule: RuleData, value: unknown): boolean;
}

export interface RuleSpec {
  /** Its settings, in the order of a rule string's arguments. A list takes all that remain. */
  params?: Readonly<Record<string, ParamKind>>;
  /** Its settings may be left out. */
  optional?: boolean;
  /** The settings that a rule string cannot give, and code may. */
  extras?: readonly string[];
  /** Without it, the rule suits every type. */
  types?: readonly ValueType[];
  /** Also runs on an empty value. */
  presence?: boolean;
  database?: boolean;
  /** Refuses text with a control or an invisible character, before `passes` is asked. */
  visibleOnly?: boolean;
  /** With `visibleOnly`, it leaves every kind of white space for `passes` to judge. */
  anySpace?: boolean;
  /** Fills in or corrects settings before they are checked. */
  prepare?(rule: RuleData): RuleData;
  /** Throws if the settings, once read, do not suit the schema. */
  verify?(rule: never, schema: SchemaData): void;
  /** The word among its settings that can be read as a value, such as `0` or `now`. It is a name if another has that name. */
  literalIn?(rule: never, schema: SchemaData): string | undefined;
  /** The siblings or other settings that it reads. */
  others?(rule: never, key: string | undefined): string[];
  /** Undefined if it would take too long to tell. That counts as failing. */
  passes(value: never, rule: never, surroundings: Surroundings): boolean | undefined;
  /** For a value that passes: the variant of the rule's message that warns of it, if there is cause to warn. */
  caution?(value: never): string | undefined;
  /** For a rule on files: what was found, to stand in its message. An upload is checked by the rules that have this. */
  actual?(value: unknown, rule: never): unknown;
  /** Further values for its message and the issue's `params`. */
  details?(value: never, rule: never, schema: SchemaData): Record<string, unknown>;
  /** Chooses among the rule's messages. */
  variant?(rule: never, schema: SchemaData, value: unknown): string | undefined;
}

export type RuleSpecs = Readonly<Record<string, RuleSpec>>;

export const SCALAR_TYPES: readonly ValueType[] = [
  'text',
  'integer',
  'number',
  'select',
  'radio',
  'date',
  'decimal',
  'color',
];

export function isEmpty(value: unknown): boolean {
  return value === null || value === undefined || (typeof value === 'string' && looksEmpty(value));
}
