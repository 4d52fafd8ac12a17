// Some values can be written in several ways: 17:30 is 17:30:00, and 19.9 is 19.90.
import { isTime, secondsOfDay } from './dates';
import { exact, isDecimal } from './decimal';
import { parseDuration } from './duration';
import { isRecord } from './objects';
import { partOf, type SchemaData } from './schema-data';

/** Returns a key that two values of the schema share exactly when they are the same value. */
export function valueKey(schema: SchemaData | undefined, value: unknown): string {
  const type = schema?.type;
  if (type === 'decimal' && isDecimal(value)) return `decimal ${exact(value).toString()}`;
  if (type === 'time' && isTime(value)) return `time ${secondsOfDay(value)}`;
  if (type === 'duration' && typeof value === 'string') return String(parseDuration(value));
  if (type === 'color' && typeof value === 'string') return JSON.stringify(value.toLowerCase());
  if (value instanceof Date) return `moment ${value.getTime()}`;
  if (Array.isArray(value)) {
    const items = value.map((item) => valueKey(schema?.items, item));
    return `[${(type === 'multiselect' ? items.sort() : items).join()}]`;
  }
  if (!isRecord(value)) return JSON.stringify(value) ?? 'undefined';
  const members = Object.entries(value).map(
    ([key, part]) => `${JSON.stringify(key)}:${valueKey(schema && partOf(schema, key), part)}`,
  );
  return `{${members.sort().join()}}`;
}

const WITH_SPELLINGS = new Set<unknown>(['decimal', 'time', 'duration', 'color']);

/** Whether a scalar is one of the values that a rule lists. */
export function isAmong(schema: SchemaData | undefined, value: unknown, listed: readonly unknown[]): boolean {
  if (!WITH_SPELLINGS.has(schema?.type)) return listed.includes(value);
  const identity = valueKey(schema, value);
  return listed.some((item) => valueKey(schema, item) === identity);
}
