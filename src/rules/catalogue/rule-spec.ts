import { looksEmpty } from '../invisible';
import type { StepBudget } from '../pattern/budget';
import type { RuleData, SchemaData, ValueType } from '../schema-data';
import type { ParamKind } from './params';

/** What a rule can read besides the value. */
export interface Surroundings {
  schema: SchemaData;
  /** The value's own key inside an object. */
  key: string | undefined;
  /** The stored text of the value. Undefined for a part of a value, and for a value that was not given as text. */
  text: string | undefined;
  timezone: string | undefined;
  budget: StepBudget;
  /** Returns the present time, or undefined if the date under check is stored already. Such a date was compared with the present when it was written. */
  now(): Date | undefined;
  /** Returns the value of a sibling property or, for a whole setting, of another setting. */
  other(name: string): unknown;
  /** Returns the schema of that sibling or setting, if it is known. */
  schemaOf(name: string): SchemaData | undefined;
  /** Whether the rule's table holds the value. */
  found(rule: RuleData, value: unknown): boolean;
}

export interface RuleSpec {
  /** The rule's parameters, in the order of a rule string's arguments. A list takes all the remaining arguments. */
  params?: Readonly<Record<string, ParamKind>>;
  /** True if the parameters may be left out. */
  optional?: boolean;
  /** The parameters that code may give and a rule string cannot. */
  extras?: readonly string[];
  /** The types that the rule suits. By default, it suits every type. */
  types?: readonly ValueType[];
  /** True if the rule runs on an empty value too. */
  presence?: boolean;
  database?: boolean;
  /** True if text with a control or an invisible character is refused before `passes` is called. */
  visibleOnly?: boolean;
  /** Exempts every kind of white space from `visibleOnly`, and leaves the white space for `passes` to judge. */
  anySpace?: boolean;
  /** Fills in or corrects the parameters before they are checked. */
  prepare?(rule: RuleData): RuleData;
  /** Throws if the parameters, once read, do not suit the schema. */
  verify?(rule: never, schema: SchemaData): void;
  /** Returns the parameter, such as `0` or `now`, that could be a value or a name. It is read as a name only if a sibling or a setting has that name. */
  literalIn?(rule: never, schema: SchemaData): string | undefined;
  /** Returns the names of the siblings or other settings that the rule reads. */
  others?(rule: never, key: string | undefined): string[];
  /** Returns undefined if the check would take too long, which counts as a failure. */
  passes(value: never, rule: never, surroundings: Surroundings): boolean | undefined;
  /** If a value passes and still deserves a warning, returns the variant of the message to warn with. */
  caution?(value: never): string | undefined;
  /** Returns what a rule on files has found, for the message. An upload is checked by exactly the rules that have this method. */
  actual?(value: unknown, rule: never): unknown;
  /** Returns further values for the message and the issue's `params`. */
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
