import type { SchemaData } from '../../rules';
import { isBlank } from '../../rules/blank';
import { isReference } from '../../rules/media';
import { isRecord } from '../../rules/objects';
import { precisionLoss } from '../../rules/precision';
import { partOf } from '../../rules/schema-data';
import { fromText, isJsonType, toText } from '../../rules/text';
import type { Setting } from './model';

const FREE_TEXT: SchemaData = { type: 'text', rules: [] };

/** JSON as someone is typing it, which need not parse. */
export class TypedJson {
  constructor(readonly text: string) {}

  toJSON(): unknown {
    try {
      return JSON.parse(this.text);
    } catch {
      throw this;
    }
  }
}

/** A record as someone is editing it. An object would reorder keys such as `1`, and swallow a key that is typed twice. */
export class Entries {
  constructor(readonly rows: readonly (readonly [key: string, value: unknown])[]) {}
}

/** A row that was added and not filled in has no value. It is not saved, and must stay on the page all the same. */
export function hasBlankRow(value: unknown): boolean {
  const parts = Array.isArray(value) ? (value as unknown[]) : entriesOf(value).map(([, part]) => part);
  return (value instanceof Entries && parts.includes(undefined)) || parts.some(hasBlankRow);
}

export function entriesOf(value: unknown): Entries['rows'] {
  return value instanceof Entries ? value.rows : isRecord(value) ? Object.entries(value) : [];
}

export const schemaOf = (setting: Setting): SchemaData => setting.definition?.schema ?? FREE_TEXT;

/** Whether an editor has no way to show this text. */
export function isUnreadable(schema: SchemaData, text: string | null): boolean {
  return !isBlank(schema, text) && valueOfText(schema, text) === undefined;
}

/** Stored text as an editor takes it. */
export function valueOfText(schema: SchemaData, text: string | null): unknown {
  if (isBlank(schema, text)) return undefined;
  const { value, failure } = fromText(schema, text);
  if (schema.type === 'json') return new TypedJson(text);
  if (schema.type === 'integer' || schema.type === 'number') return failure || precisionLoss(text) ? text : value;
  if (schema.type === 'duration' || schema.type === 'decimal') return text;
  // A fault in one part leaves the rest to edit.
  const isList = schema.type === 'multiselect' && !fromText({ type: 'array', rules: [] }, text).failure;
  if (failure && value === failure && !isList) return undefined;
  return isJsonType(schema) ? JSON.parse(text) : value instanceof Date ? text : value;
}

/** An editor's value as text to store. What is not of the type stays so, for the rules to point at. */
export function textOfValue(schema: SchemaData, value: unknown): string | null {
  if (value === undefined) return isBlank(schema, '') ? null : '';
  if (value instanceof TypedJson) return value.text;
  try {
    return isJsonType(schema) ? jsonOf(value) : toText(schema, value);
  } catch (error) {
    if (error instanceof TypedJson) return error.text;
    throw error;
  }
}

function jsonOf(value: unknown): string {
  if (Array.isArray(value)) return `[${value.map((item) => jsonOf(item ?? null)).join()}]`;
  if (!isRecord(value) || typeof value.toJSON === 'function') return JSON.stringify(value);
  const members = entriesOf(value).filter(([, part]) => part !== undefined);
  return `{${members.map(([key, part]) => `${JSON.stringify(key)}:${jsonOf(part)}`).join()}}`;
}

export function wordsOf(key: string): string {
  const words = key
    .replaceAll(/[-_]+/g, ' ')
    .replaceAll(/(?<=[a-z])[A-Z](?=[a-z])/g, (letter) => ` ${letter.toLowerCase()}`);
  return words.charAt(0).toUpperCase() + words.slice(1);
}

/** A name with no definition is its owner's own wording, and stays as it is. */
export const labelOf = ({ name, definition }: Setting): string =>
  definition ? (definition.label ?? wordsOf(name)) : name;

/** A value in a sentence or a table. */
export function shortText(setting: Setting | undefined, text: string): string {
  const schema = setting && schemaOf(setting);
  if (text === '') return 'Empty';
  if (schema?.type === 'boolean' && /^(true|false)$/.test(text)) return text === 'true' ? 'On' : 'Off';
  const value = schema && isJsonType(schema) && schema.type !== 'json' ? valueOfText(schema, text) : undefined;
  const words =
    value === undefined
      ? (schema?.options?.find((option) => option.value === text)?.label ?? text)
      : inWords(schema, value);
  // A unit is written in the plural, and its singular cannot be told.
  const unit = text === '1' && setting?.definition?.unit?.endsWith('s') ? undefined : setting?.definition?.unit;
  return (
    (words.length > 600 ? `${words.slice(0, 600)}…` : words) + (unit && /^\s*-?[\d.]+\s*$/.test(text) ? ` ${unit}` : '')
  );
}

function inWords(schema: SchemaData | undefined, value: unknown): string {
  if (isReference(value)) return value.fileName;
  if (Array.isArray(value))
    return (
      value
        .map((item) => inWords(schema?.type === 'multiselect' ? schema : schema?.items, item))
        .join(value.some((item) => typeof item === 'object') ? '\n' : ', ') || 'None'
    );
  if (typeof value !== 'object' || value === null)
    return schema?.options?.find((option) => option.value === value)?.label ?? String(value);
  const free = schema?.type === 'record';
  return (
    Object.entries(value)
      .map(([key, part]) => `${free ? key : wordsOf(key)}: ${inWords(schema && partOf(schema, key), part)}`)
      .join(free ? '\n' : ', ') || 'None'
  );
}
