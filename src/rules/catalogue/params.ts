import { toInstant, isDay } from '../dates';
import { exact } from '../decimal';
import { parseByteSize } from '../media';
import type { Bound, SchemaData, ValueType } from '../schema-data';
import { fromText } from '../text';
import { compareMeasures, COUNTED_TYPES, measureBound, TYPES_WITH_TEXT_BOUNDS } from './measure';

interface Param {
  list?: boolean;
  /** Describes a valid parameter, for an error. It is a function where the description depends on the schema's type. */
  expected: string | ((type: ValueType) => string);
  /** Reads the parameter from a rule string or from data. Returns undefined if the parameter is not valid. */
  read(given: unknown, schema: SchemaData): unknown;
}

const NUMBER: SchemaData = { type: 'number', rules: [] };

function asType(given: unknown, schema: SchemaData): unknown {
  if (!['string', 'number', 'boolean'].includes(typeof given)) return undefined;
  const { value, failure } = fromText(schema, String(given));
  // A duration keeps its unit, for messages and for JSON.
  return failure ? undefined : schema.type === 'duration' ? String(given).trim() : value;
}

const number = (given: unknown): number | undefined => asType(given, NUMBER) as number | undefined;
const text = (given: unknown): unknown => asType(given, { type: 'text', rules: [] }) || undefined;

function count(given: unknown): number | undefined {
  const value = number(given) ?? NaN;
  return Number.isSafeInteger(value) && value >= 0 ? value : undefined;
}

export function readBound(given: unknown, schema: SchemaData): Bound | undefined {
  const { type } = schema;
  if (!TYPES_WITH_TEXT_BOUNDS.includes(type)) return COUNTED_TYPES.includes(type) ? count(given) : number(given);
  // Zero is the same in every unit.
  if (type === 'duration' && (given === 0 || given === '0')) return '0s';
  const spelled = type === 'decimal' && Number.isFinite(given) ? exact(given as number).toFixed() : given;
  return asType(spelled, schema) as string | undefined;
}

const BOUNDS: Partial<Record<ValueType, string>> = {
  time: 'a time, such as 17:30',
  duration: 'a duration with its unit, such as 5s',
  decimal: 'a number, such as 19.90',
};
const expectedBound = (type: ValueType): string => BOUNDS[type] ?? 'a number, and a whole one for a length or a count';

function moment(given: unknown): string | undefined {
  if (given instanceof Date) return toInstant(given)?.toISOString();
  return given === 'today' || isDay(given) || toInstant(given) ? (given as string) : undefined;
}

/** Reads the name of a setting or a property. A number is refused: only a comparison such as `gt:0` may have a number in the place of a name. */
const name = (given: unknown): unknown =>
  typeof given === 'string' && number(given) === undefined ? text(given) : undefined;

const PARAMS = {
  size: { expected: expectedBound, read: readBound },
  step: {
    expected: (type) => `${BOUNDS[type] ?? 'a number'}, and above zero`,
    read(given, schema) {
      const step = readBound(given, schema);
      return step !== undefined && compareMeasures(measureBound(schema, step), 0) > 0 ? step : undefined;
    },
  },
  schemes: {
    list: true,
    expected: 'one or more schemes, such as https',
    read: (given) => (typeof given === 'string' ? /^[a-z][a-z\d+.-]*$/.exec(given.toLowerCase())?.[0] : undefined),
  },
  count: { expected: 'a whole number, 0 or more', read: count },
  bytes: { expected: 'a number of bytes, or a size such as 2 MiB', read: parseByteSize },
  mimeTypes: {
    list: true,
    expected: 'MIME types, such as image/png or image/*',
    read: (given) => /^[a-z]+\/([\w.+-]+|\*)$/.exec(String(given).toLowerCase())?.[0],
  },
  text: { expected: 'text', read: text },
  texts: { list: true, expected: 'one or more texts', read: text },
  values: { list: true, expected: "one or more values of the setting's type", read: asType },
  name: { expected: 'the name of another setting or property', read: name },
  comparand: {
    expected: (type) => `the name of another setting or property, or ${expectedBound(type)}`,
    read(given, schema) {
      const bound = readBound(given, schema);
      if (bound !== undefined) return typeof given === 'string' ? given : String(bound);
      return schema.type === 'time' && /^\d+:\d/.test(String(given)) ? undefined : name(given);
    },
  },
  names: { list: true, expected: 'the names of other settings or properties', read: name },
  date: {
    expected: (type) =>
      `${type === 'time' ? BOUNDS.time : 'a real date, today, now'}, or the name of another setting or property`,
    read(given, schema) {
      if (schema.type !== 'time')
        return moment(given) ?? (typeof given === 'string' && /^\d+[-/.]\d/.test(given) ? undefined : name(given));
      return (
        readBound(given, schema) ?? (moment(given) || /^(now$|\d+:\d)/.test(String(given)) ? undefined : name(given))
      );
    },
  },
} satisfies Record<string, Param>;

export type ParamKind = keyof typeof PARAMS;

export function readParam(kind: ParamKind, given: unknown, schema: SchemaData): unknown {
  const param: Param = PARAMS[kind];
  if (!param.list) return param.read(given, schema);
  const values = [given].flat().map((item) => param.read(item, schema));
  return values.length === 0 || values.includes(undefined) ? undefined : values;
}

export function describeParam(kind: ParamKind, { type }: SchemaData): string {
  const { expected }: Param = PARAMS[kind];
  return typeof expected === 'string' ? expected : expected(type);
}

export function isList(kind: ParamKind): boolean {
  return 'list' in PARAMS[kind];
}

export function isFixedDate(date: string): boolean {
  return moment(date) !== undefined;
}
