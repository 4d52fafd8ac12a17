// What the size and comparison rules measure in each type.
import type Big from 'big.js';
import { isTime, secondsOfDay } from '../dates';
import { exact, isDecimal } from '../decimal';
import { parseDuration } from '../duration';
import { isRecord } from '../objects';
import { Unreadable } from '../read-value';
import type { Bound, SchemaData, ValueType } from '../schema-data';

/** What rules compare in the place of a value. It is NaN for a value that is not of its type. */
export type Measure = number | Big;

export const COUNTED_TYPES: readonly ValueType[] = ['text', 'array', 'multiselect', 'record'];
export const TYPES_WITH_TEXT_BOUNDS: readonly ValueType[] = ['time', 'duration', 'decimal'];
export const MEASURED_TYPES: readonly ValueType[] = [...COUNTED_TYPES, 'integer', 'number', ...TYPES_WITH_TEXT_BOUNDS];

/** Returns a number's value, a text's count of characters, or a list's count of items. */
export function measureSize(value: unknown): number {
  if (typeof value === 'string') return value.length - (value.match(/[\u{10000}-\u{10FFFF}]/gu)?.length ?? 0);
  return Array.isArray(value) ? value.length : typeof value === 'number' ? value : NaN;
}

export function toMeasure({ type }: SchemaData, value: unknown): Measure {
  switch (type) {
    case 'decimal':
      return isDecimal(value) ? exact(value) : typeof value === 'number' && Number.isFinite(value) ? value : NaN;
    case 'time':
      return isTime(value) ? secondsOfDay(value) : NaN;
    case 'duration':
      return Number(typeof value === 'string' ? parseDuration(value) : measureSize(value));
    case 'record':
      return isRecord(value) && !(value instanceof Unreadable) ? Object.keys(value).length : NaN;
    default:
      return measureSize(value);
  }
}

export function measureBound(schema: SchemaData, bound: Bound): Measure {
  return typeof bound === 'string' && TYPES_WITH_TEXT_BOUNDS.includes(schema.type)
    ? toMeasure(schema, bound)
    : Number(bound);
}

/** Returns a number below, at or above zero, as `sort` expects. Returns NaN if either measure is NaN. */
export function compareMeasures(a: Measure, b: Measure): number {
  if (typeof a === 'number' && typeof b === 'number') return a - b;
  return Number.isNaN(a) || Number.isNaN(b) ? NaN : exact(a).cmp(exact(b));
}

/** Chooses among a size rule's messages. */
export function measureVariant({ type }: SchemaData): string | undefined {
  if (type === 'text' || type === 'time' || type === 'duration') return type;
  return COUNTED_TYPES.includes(type) ? 'list' : undefined;
}
