// While a value is edited, it is plain JSON, apart from instances of the classes below. They hold what plain JSON would lose.
import type { SchemaData } from '../../rules';
import { isBlank } from '../../rules/blank';
import { isMedia } from '../../rules/media';
import { isRecord } from '../../rules/objects';
import { precisionLoss } from '../../rules/precision';
import { partOf } from '../../rules/schema-data';
import { fromText, isJsonType, toText } from '../../rules/text';
import { indented, isList, isObject, type JsonNode, parseTree, writtenLike } from './json-tree';

/** A longer list is edited as JSON, because a control for each item would make the page slow. */
export const MOST_ITEMS = 200;

/** JSON that is kept as text. It is a part that is edited as text and may not parse, or a number that a double would round. */
export class TypedJson {
  constructor(readonly text: string) {}
}

/** The rows of a record. A plain object would reorder keys such as `1`, and swallow a key that is typed twice. */
export class Entries {
  constructor(readonly rows: readonly (readonly [key: string, value: unknown])[]) {}
}

/** Stands for typed text that has two meanings, or none. The value cannot be saved until the visitor picks an answer or types something else. */
export class Question {
  constructor(
    readonly typed: string,
    /** This is a function, because the language may change while the question is shown. */
    readonly message: () => string,
    readonly answers: readonly { label: string; value: unknown }[],
  ) {}

  /** Text that is invalid as a number, a duration and a time, so that an unanswered question cannot be saved. */
  toJSON(): string {
    return `?${this.typed}`;
  }
}

/** The items of a list, or the entries of an object or a record. */
export function partsOf(value: unknown): Entries['rows'] {
  return Array.isArray(value) ? Object.entries(value) : entriesOf(value);
}

export function entriesOf(value: unknown): Entries['rows'] {
  if (value instanceof Entries) return value.rows;
  return isRecord(value) && Object.getPrototypeOf(value) === Object.prototype ? Object.entries(value) : [];
}

/** A row that was added and not filled in has no value. It is not saved, and must stay on the page all the same. */
export function hasBlankRow(value: unknown): boolean {
  const parts = partsOf(value).map(([, part]) => part);
  return (value instanceof Entries && parts.includes(undefined)) || parts.some(hasBlankRow);
}

/** Whether an editor has no way to show this text. */
export function isUnreadable(schema: SchemaData, text: string | null): boolean {
  return !isBlank(schema, text) && valueOfText(schema, text) === undefined;
}

/** Turns stored text into the value that an editor takes. */
export function valueOfText(schema: SchemaData, text: string | null): unknown {
  if (isBlank(schema, text)) return undefined;
  const { value, failure } = fromText(schema, text);
  if (schema.type === 'json') return new TypedJson(text);
  if (schema.type === 'integer' || schema.type === 'number') return failure || precisionLoss(text) ? text : value;
  if (schema.type === 'duration' || schema.type === 'decimal') return text;
  // If only one part is invalid, the rest can still be edited.
  const isChoices = schema.type === 'multiselect' && !fromText({ type: 'array', rules: [] }, text).failure;
  if (failure && value === failure && !isChoices) return undefined;
  return isJsonType(schema) ? valueOfNode(schema, parseTree(text) as JsonNode) : value instanceof Date ? text : value;
}

function valueOfNode(schema: SchemaData | undefined, node: JsonNode): unknown {
  const { parts, source } = node;
  if (!schema || schema.type === 'json') return new TypedJson(indented(node));
  if (!parts)
    return /^[-\d]/.test(source) && String(Number(source)) !== source ? new TypedJson(source) : JSON.parse(source);
  if (schema.type === 'multiselect' || isMedia(schema)) return JSON.parse(source);

  const rows = (): [string, unknown][] => parts.map((part) => [part.key, valueOfNode(partOf(schema, part.key), part)]);
  const hasRows = schema.items && parts.length <= MOST_ITEMS;
  if (hasRows && schema.type === 'array' && isList(node)) return rows().map(([, item]) => item);
  if (hasRows && schema.type === 'record' && isObject(node)) return new Entries(rows());
  return schema.properties && isObject(node) ? Object.fromEntries(rows()) : new TypedJson(indented(node));
}

/**
 * Turns an editor's value into the text to store. A value of the wrong type is not corrected, so that the rules can report it.
 * @param stored - The text before the edit. The parts that have not changed keep their spelling from it.
 */
export function textOfValue(schema: SchemaData, value: unknown, stored?: string | null): string | null {
  if (value === undefined) return isBlank(schema, '') ? null : '';
  if (value instanceof Question) return value.toJSON();
  if (!isJsonType(schema)) return toText(schema, value);
  // This type's editor shows the stored text itself, so what was typed is saved as it is.
  if (schema.type === 'json' && value instanceof TypedJson) return value.text;
  const text = value instanceof TypedJson ? value.text : toJsonText(value);
  return stored ? writtenLike(stored, text) : text;
}

function toJsonText(value: unknown): string {
  // Text that does not parse must make the whole invalid. Left as it is, `1,"b":2` would add a property.
  if (value instanceof TypedJson) return parseTree(value.text)?.compact ?? `?${value.text}`;
  if (Array.isArray(value)) return `[${value.map((item) => toJsonText(item ?? null)).join()}]`;
  if (!isRecord(value) || typeof value.toJSON === 'function') return JSON.stringify(value);
  const members = (value instanceof Entries ? value.rows : Object.entries(value)).filter(
    ([, part]) => part !== undefined,
  );
  return `{${members.map(([key, part]) => `${JSON.stringify(key)}:${toJsonText(part)}`).join()}}`;
}
