import { instantOf, isDay } from './dates';
import { isReference } from './media';
import { isRecord, own } from './objects';
import { hasRule, type SchemaData } from './schema-data';

export const DEFAULT_JSON_DEPTH = 64;

/** Stands in the place of whatever is not of its type. */
export class Unreadable {
  constructor(
    /** Chooses the message. */
    readonly variant: string,
    readonly params?: Record<string, unknown>,
  ) {}
}

export const ANY: SchemaData = { type: 'json', rules: [] };

/** Copies a value as its type, keeping the order of keys. It applies no rule. */
export class ValueReader {
  /** The first part that could not be read. */
  failure: Unreadable | undefined;

  constructor(private readonly maxDepth = DEFAULT_JSON_DEPTH) {}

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
        return instantOf(input) ?? this.fail('datetime');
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
            value === undefined ? [] : [[key, read(own(schema.properties, key), value)]],
          ),
        );
    // No schema will lead a check to the parts of free JSON, so a fault among them is the whole's.
    return schema.items || schema.properties
      ? copy
      : (Object.values(copy).find((part) => part instanceof Unreadable) ?? copy);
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
    const plain = isRecord(input) && Object.prototype.toString.call(input) === '[object Object]';
    return plain || Array.isArray(input) ? this.nested(ANY, input, depth) : this.fail('json');
  }
}
