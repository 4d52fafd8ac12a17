import { instantOf, isDay } from '../dates';
import { bytesOf } from '../media';
import type { SchemaData } from '../schema-data';
import { fromText } from '../text';

interface Param {
  list?: boolean;
  expected: string;
  /** Takes the setting as a rule string or as data gives it. Gives undefined if it will not do. */
  read(given: unknown, schema: SchemaData): unknown;
}

const NUMBER: SchemaData = { type: 'number', rules: [] };

function asType(schema: SchemaData, given: unknown): unknown {
  if (!['string', 'number', 'boolean'].includes(typeof given)) return undefined;
  const { value, failure } = fromText(schema, String(given));
  return failure ? undefined : value;
}

const number = (given: unknown): number | undefined => asType(NUMBER, given) as number | undefined;
const text = (given: unknown): unknown => asType({ type: 'text', rules: [] }, given) || undefined;

function count(given: unknown): number | undefined {
  const value = number(given) ?? NaN;
  return Number.isSafeInteger(value) && value >= 0 ? value : undefined;
}

function moment(given: unknown): string | undefined {
  if (given instanceof Date) return instantOf(given)?.toISOString();
  return given === 'today' || isDay(given) || instantOf(given) ? (given as string) : undefined;
}

/** A number is no name: `gt:0` is a slip for `min`. */
const name = (given: unknown): unknown =>
  typeof given === 'string' && number(given) === undefined ? text(given) : undefined;

export const PARAMS = {
  size: {
    expected: 'a number, and a whole one for a length or a count',
    read: (given, { type }) => (type === 'text' || type === 'array' ? count(given) : number(given)),
  },
  count: { expected: 'a whole number, 0 or more', read: count },
  bytes: { expected: 'a number of bytes, or a size such as 2 MiB', read: bytesOf },
  mimeTypes: {
    list: true,
    expected: 'MIME types, such as image/png or image/*',
    read: (given) => /^[a-z]+\/([\w.+-]+|\*)$/.exec(String(given).toLowerCase())?.[0],
  },
  text: { expected: 'text', read: text },
  texts: { list: true, expected: 'one or more texts', read: text },
  values: {
    list: true,
    expected: "one or more values of the setting's type",
    read: (given, schema) => asType(schema, given),
  },
  name: { expected: 'the name of another setting or property', read: name },
  names: { list: true, expected: 'the names of other settings or properties', read: name },
  date: {
    expected: 'a real date, today, or the name of another setting or property',
    read: (given) =>
      moment(given) ?? (typeof given === 'string' && /^\d+[-/.]\d/.test(given) ? undefined : name(given)),
  },
} satisfies Record<string, Param>;

export type ParamKind = keyof typeof PARAMS;

export function readParam(kind: ParamKind, given: unknown, schema: SchemaData): unknown {
  const param: Param = PARAMS[kind];
  if (!param.list) return param.read(given, schema);
  const values = [given].flat().map((item) => param.read(item, schema));
  return values.length === 0 || values.includes(undefined) ? undefined : values;
}

export function isList(kind: ParamKind): boolean {
  return 'list' in PARAMS[kind];
}

export function isFixedDate(date: string): boolean {
  return moment(date) !== undefined;
}
