import type { StandardSchemaV1 } from '@standard-schema/spec';
import { standardRule } from './custom';
import { expandRules, type RuleList, type RulesByPath, type SchemaDeclaration } from './declaration';
import type { MediaReference } from './media';
import { type Infer, Schema } from './schema';
import type { Choice, TypeOptions, ValueType } from './schema-data';

export type Json = string | number | boolean | null | readonly Json[] | { readonly [key: string]: Json };

type Shape = Readonly<Record<string, Schema>>;
type RequiredKeys<S extends Shape> = { [K in keyof S]: S[K] extends Schema<unknown, 'required'> ? K : never }[keyof S];
type Flat<T> = { [K in keyof T]: T[K] };
type ObjectOf<S extends Shape> = Flat<
  { readonly [K in RequiredKeys<S>]: Infer<S[K]> } & { readonly [K in Exclude<keyof S, RequiredKeys<S>>]?: Infer<S[K]> }
>;

type Fresh<T> = Schema<T, 'optional'>;

export interface SchemaBuilder {
  text(options?: TypeOptions & { multiline?: boolean }): Fresh<string>;
  integer(options?: TypeOptions): Fresh<number>;
  number(options?: TypeOptions): Fresh<number>;
  boolean(options?: TypeOptions): Fresh<boolean>;
  select<const Value extends string>(choices: readonly (Value | Choice<Value>)[], options?: TypeOptions): Fresh<Value>;
  radio<const Value extends string>(choices: readonly (Value | Choice<Value>)[], options?: TypeOptions): Fresh<Value>;
  /** A day such as `2026-03-01`. Code gets it as text, because it is the same day in every time zone. */
  date(options?: TypeOptions): Fresh<string>;
  datetime(options?: TypeOptions): Fresh<Date>;
  /** A time of day, such as `17:30` or `17:30:15`. */
  time(options?: TypeOptions): Fresh<string>;
  /** A length of time. It is stored with its unit, as in `90s` or `1h30m`, and code gets it in milliseconds. */
  duration(options?: TypeOptions): Fresh<number>;
  /** An exact number, such as a price. Code gets it as text, so that `19.90` keeps its digits. */
  decimal(options?: TypeOptions): Fresh<string>;
  /** A color with six hexadecimal digits, such as `#1a2b3c`. */
  color(options?: TypeOptions): Fresh<string>;
  /** A list of any number of the choices, in which no choice stands twice. */
  multiSelect<const Value extends string>(
    choices: readonly (Value | Choice<Value>)[],
    options?: TypeOptions,
  ): Fresh<readonly Value[]>;
  /** An object with any keys, whose values are all of one type. */
  record<Item extends Schema>(item: Item, options?: TypeOptions): Fresh<Readonly<Record<string, Infer<Item>>>>;
  /** An object with the properties in `shape`. A property is optional unless it is `required()`. Other keys are refused. */
  object<S extends Shape>(shape: S, options?: TypeOptions): Fresh<ObjectOf<S>>;
  array<Item extends Schema>(item: Item, options?: TypeOptions): Fresh<readonly Infer<Item>[]>;
  json(check?: undefined, options?: TypeOptions): Fresh<Json>;
  /** JSON that a Standard Schema checks. Code gets the JSON as it was saved, without that schema's defaults and transforms. */
  json<Check extends StandardSchemaV1>(check: Check, options?: TypeOptions): Fresh<StandardSchemaV1.InferInput<Check>>;
  file(options?: TypeOptions): Fresh<MediaReference>;
  image(options?: TypeOptions): Fresh<MediaReference>;
  video(options?: TypeOptions): Fresh<MediaReference>;
  audio(options?: TypeOptions): Fresh<MediaReference>;
  /** An image that the page lets its user draw. */
  signature(options?: TypeOptions): Fresh<MediaReference>;
  /** Makes a schema from rule strings, such as `'required|integer'` or `{ 'a.*.b': 'required' }`. The default type is text. */
  rules<T = unknown>(rules: RuleList | RulesByPath): Fresh<T>;
  /** Makes a schema from its JSON form, which the API returns with each definition. */
  from<T = unknown>(data: SchemaDeclaration): Fresh<T>;
}

const make = <T>(declaration: SchemaDeclaration): Fresh<T> => new Schema(expandRules(declaration));
const plain =
  <T>(type: ValueType) =>
  (options?: TypeOptions): Fresh<T> =>
    make({ ...options, type });

export const s: SchemaBuilder = {
  text: plain('text'),
  integer: plain('integer'),
  number: plain('number'),
  boolean: plain('boolean'),
  select: (choices, options) => make({ ...options, type: 'select', options: choices }),
  radio: (choices, options) => make({ ...options, type: 'radio', options: choices }),
  date: plain('date'),
  datetime: plain('datetime'),
  time: plain('time'),
  duration: plain('duration'),
  decimal: plain('decimal'),
  color: plain('color'),
  multiSelect: (choices, options) => make({ ...options, type: 'multiselect', options: choices }),
  record: (item, options) => make({ ...options, type: 'record', items: item.data }),
  object(shape, options) {
    const properties = Object.fromEntries(Object.entries(shape).map(([key, { data }]) => [key, data]));
    return make({ ...options, type: 'object', properties });
  },
  array: (item, options) => make({ ...options, type: 'array', items: item.data }),
  json(check?: StandardSchemaV1, options?: TypeOptions): Fresh<never> {
    if (check && !check['~standard']) {
      throw new TypeError(
        "s.json takes a Standard Schema. For a class-validator class, import s from 'nestjs-setting-base' itself.",
      );
    }
    return make({ ...options, type: 'json', rules: check && [standardRule(check)] });
  },
  file: plain('file'),
  image: plain('image'),
  video: plain('video'),
  audio: plain('audio'),
  signature: plain('signature'),
  rules: (rules) => make({ rules }),
  from: make,
};
