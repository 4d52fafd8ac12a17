import { toInstant, isDay, isTime } from './dates';
import { isDecimal, MOST_DECIMAL_DIGITS } from './decimal';
import { checkedDuration, parseDuration } from './duration';
import { isReference } from './media';
import { isRecord } from './objects';
import { hasRule, partOf, type SchemaData } from './schema-data';

export const DEFAULT_JSON_DEPTH = 64;

/** Replaces a value, or a part of a value, that is not of its type. */
export class Unreadable {
  constructor(
    /** The variant of the message for `TYPE`. */
    readonly variant: string,
    readonly params?: Record<string, unknown>,
  ) {}
}

export const ANY: SchemaData = { type: 'json', rules: [] };

/** Checks a value's type and copies the value, keeping the order of keys. The reader applies no rules. */
export class ValueReader {
  /** The first part that could not be read. */
  failure: Unreadable | undefined;

  /** @param source - In code a duration is a number of milliseconds. In stored text, a number does not say its unit. */
  constructor(
    private readonly source: 'code' | 'text',
    private readonly maxDepth = DEFAULT_JSON_DEPTH,
  ) {}

  read(schema: SchemaData, input: unknown, depth = 0): unknown {
    if (input === null || input === undefined) return input;
    switch (schema.type) {
      case 'text':
        return typeof input === 'string' ? input : this.fail('text');
      case 'integer':
        if (typeof input !== 'number' || Number.isNaN(input)) return this.fail('number');
        if (Math.abs(input) > Number.MAX_SAFE_INTEGER) return this.fail('size');
        return Number.isInteger(input) ? input + 0 : this.fail('integer');
      case 'number':
        // Adding 0 turns -0 into 0, which is what its text reads as.
        return typeof input === 'number' && Number.isFinite(input) ? input + 0 : this.fail('number');
      case 'boolean':
        return typeof input === 'boolean' ? input : this.fail('boolean');
      case 'select':
      case 'radio':
        if (schema.options?.some(({ value }) => value === input)) return input;
        return this.fail('choice', { options: schema.options?.map(({ value }) => value) });
      case 'date':
        return isDay(input) ? input : this.fail('date');
      case 'datetime':
        return toInstant(input) ?? this.fail('datetime');
      case 'time':
        return isTime(input) ? input : this.fail('time');
      case 'duration':
        return this.duration(input);
      case 'decimal':
        if (!isDecimal(input)) return this.fail(typeof input === 'number' ? 'decimalText' : 'decimal');
        return input.replaceAll(/\D/g, '').length > MOST_DECIMAL_DIGITS ? this.fail('size') : input;
      case 'color':
        return typeof input === 'string' && /^#[\da-f]{6}$/i.test(input) ? input : this.fail('color');
      case 'multiselect':
        return this.choices(schema, input);
      case 'record':
        return isPlainObject(input) ? this.nested(schema, input, depth) : this.fail('record', recordExample(schema));
      case 'object':
        return isRecord(input) ? this.nested(schema, input, depth) : this.fail('object');
      case 'array':
        return Array.isArray(input) ? this.nested(schema, input, depth) : this.fail('array');
      case 'json':
        return this.json(input, depth);
      default:
        return this.media(schema, input);
    }
  }

  fail(variant: string, params?: Record<string, unknown>): Unreadable {
    const failure = new Unreadable(variant, params);
    this.failure ??= failure;
    return failure;
  }

  tooDeep(): Unreadable {
    return this.fail('depth', { limit: 'jsonDepth', max: this.maxDepth });
  }

  private nested(schema: SchemaData, input: object, depth: number): unknown {
    if (depth >= this.maxDepth) return this.tooDeep();
    const read = (part: SchemaData | undefined, value: unknown): unknown => this.read(part ?? ANY, value, depth + 1);
    const copy = Array.isArray(input)
      ? Array.from(input, (item) => read(schema.items, item ?? null))
      : // fromEntries makes a `__proto__` key an ordinary one, where assigning it would change the prototype.
        Object.fromEntries(
          Object.entries(input).flatMap(([key, value]) =>
            value === undefined ? [] : [[key, read(partOf(schema, key), value)]],
          ),
        );
    // The evaluation does not visit the parts of free JSON, so a fault in one of them is reported for the whole value.
    return schema.items || schema.properties
      ? copy
      : (Object.values(copy).find((part) => part instanceof Unreadable) ?? copy);
  }

  private duration(input: unknown): unknown {
    if (typeof input !== 'string' && typeof input !== 'number') return this.fail('duration');
    const ms = typeof input === 'number' && this.source === 'code' ? checkedDuration(input) : parseDuration(`${input}`);
    return typeof ms === 'number' ? ms : this.fail(ms);
  }

  private choices({ options: choices = [] }: SchemaData, input: unknown): unknown {
    const options = choices.map(({ value }) => value);
    const known = new Set<unknown>(options);
    const params = { options, example: JSON.stringify(options.slice(0, 2)) };
    const chosen: unknown[] | undefined = Array.isArray(input) ? Array.from(input) : undefined;
    if (!chosen?.every((item) => known.has(item))) return this.fail('choices', params);
    return new Set(chosen).size < chosen.length ? this.fail('repeatedChoice', params) : chosen;
  }

  /** With `maxFiles` the value is a list, and one reference is read as a list of one. */
  private media(schema: SchemaData, input: unknown): unknown {
    const many = hasRule(schema, 'MAXFILES');
    const list: unknown[] = Array.isArray(input) ? input : [input];
    if (!list.every(isReference)) return this.fail('reference');
    if (many) return list.map((reference) => ({ ...reference }));
    return Array.isArray(input) ? this.fail('oneFile', { actual: list.length }) : { ...list[0] };
  }

  private json(input: unknown, depth: number): unknown {
    if (typeof input === 'string' || typeof input === 'boolean') return input;
    if (typeof input === 'number' && Number.isFinite(input)) return input + 0;
    return isPlainObject(input) || Array.isArray(input) ? this.nested(ANY, input, depth) : this.fail('json');
  }
}

/** A `Map` must not pass, because it would be read as an empty object. */
function isPlainObject(input: unknown): input is Record<string, unknown> {
  return isRecord(input) && Object.prototype.toString.call(input) === '[object Object]';
}

const EXAMPLES: Partial<Record<SchemaData['type'], unknown>> = {
  integer: 1,
  number: 1.5,
  boolean: true,
  date: '2026-03-01',
  datetime: '2026-03-01T09:30:00Z',
  time: '17:30',
  duration: '90s',
  decimal: '19.90',
  color: '#1a2b3c',
  multiselect: [],
  array: [],
  object: {},
  record: {},
};

function recordExample({ items = ANY }: SchemaData): { example: string } {
  return { example: JSON.stringify({ key: EXAMPLES[items.type] ?? items.options?.[0]?.value ?? 'value' }) };
}
