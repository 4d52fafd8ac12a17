import { withUnit } from './duration';
import { measureJson } from './json-text';
import { isRecord } from './objects';
import { DEFAULT_JSON_DEPTH, type Unreadable, ValueReader } from './read-value';
import { MEDIA_TYPES, partOf, type SchemaData, schemasIn } from './schema-data';

const NUMBER = /^-?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i;

const JSON_TYPES = new Set<string>(['object', 'array', 'record', 'multiselect', 'json', ...MEDIA_TYPES]);

export function isJsonType({ type }: SchemaData): boolean {
  return JSON_TYPES.has(type);
}

/** Reads stored text that is not blank. If the result has a `failure`, its value is `Unreadable` or has parts that are. */
export function fromText(
  schema: SchemaData,
  text: string,
  maxDepth = DEFAULT_JSON_DEPTH,
): { value: unknown; failure?: Unreadable } {
  const reader = new ValueReader('text', maxDepth);
  const value = isJsonType(schema) ? readJson(reader, schema, text, maxDepth) : readScalar(reader, schema, text);
  return { value, failure: reader.failure };
}

/** Returns the text in which a value is stored. The value must be of the schema's type. */
export function toText(schema: SchemaData, given: unknown): string {
  const value = [...schemasIn(schema)].some(({ type }) => type === 'duration') ? withUnits(schema, given) : given;
  if (isJsonType(schema)) return JSON.stringify(value);
  if (value instanceof Date) return value.toISOString();
  return typeof value === 'number' ? withPlaces(String(value), leastPlaces(schema)) : String(value);
}

/** A number has no trailing zeros, so its text gets those that a `decimals` rule asks for. */
export function leastPlaces({ rules }: SchemaData): number {
  return (rules.find(({ code }) => code === 'DECIMALS')?.min as number | undefined) ?? 0;
}

/** Adds zeros up to this many decimal places, and never rounds. */
export function withPlaces(text: string, places: number): string {
  const [whole, fraction = ''] = text.split('.');
  return places <= fraction.length || /e/i.test(text) ? text : `${whole}.${fraction.padEnd(places, '0')}`;
}

/** Copies a value, with each duration in it written as text. */
function withUnits(schema: SchemaData | undefined, value: unknown): unknown {
  if (schema?.type === 'duration') return withUnit(value);
  if (!schema?.items && !schema?.properties) return value;
  if (Array.isArray(value)) return value.map((item) => withUnits(schema.items, item));
  if (!isRecord(value)) return value;
  return Object.fromEntries(Object.entries(value).map(([key, part]) => [key, withUnits(partOf(schema, key), part)]));
}

function readScalar(reader: ValueReader, schema: SchemaData, text: string): unknown {
  if (schema.type === 'boolean') return reader.read(schema, text === 'true' ? true : text === 'false' ? false : text);
  if (schema.type !== 'integer' && schema.type !== 'number') return reader.read(schema, text);
  const trimmed = text.trim();
  if (!NUMBER.test(trimmed)) return reader.fail('number');
  if (schema.type === 'integer' && /[.e]/i.test(trimmed)) return reader.fail('integer');
  return reader.read(schema, Number(trimmed));
}

function readJson(reader: ValueReader, schema: SchemaData, text: string, maxDepth: number): unknown {
  if (measureJson(text).depth > maxDepth) return reader.tooDeep();
  let parsed: unknown;
  try {
    parsed = JSON.parse(text);
  } catch {
    // A multi-select or a record fails in the reader instead, as the message for its own type shows an example.
    return schema.type === 'multiselect' || schema.type === 'record' ? reader.read(schema, text) : reader.fail('json');
  }
  return reader.read(schema, parsed === null && schema.type !== 'json' ? text : parsed);
}
