import type { SchemaData } from '../../rules';
import { isBlank } from '../../rules/blank';
import { isReference } from '../../rules/media';
import { precisionLoss } from '../../rules/precision';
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
  // A fault in one part leaves the rest to edit.
  if (failure && value === failure) return undefined;
  return isJsonType(schema) ? JSON.parse(text) : value instanceof Date ? text : value;
}

/** An editor's value as text to store. What is not of the type stays so, for the rules to point at. */
export function textOfValue(schema: SchemaData, value: unknown): string | null {
  if (value === undefined) return isBlank(schema, '') ? null : '';
  if (value instanceof TypedJson) return value.text;
  try {
    return toText(schema, value);
  } catch (error) {
    if (error instanceof TypedJson) return error.text;
    throw error;
  }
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
    value === undefined ? (schema?.options?.find((option) => option.value === text)?.label ?? text) : inWords(value);
  // A unit is written in the plural, and its singular cannot be told.
  const unit = text === '1' && setting?.definition?.unit?.endsWith('s') ? undefined : setting?.definition?.unit;
  return (
    (words.length > 600 ? `${words.slice(0, 600)}…` : words) + (unit && /^\s*-?[\d.]+\s*$/.test(text) ? ` ${unit}` : '')
  );
}

function inWords(value: unknown): string {
  if (isReference(value)) return value.fileName;
  if (Array.isArray(value))
    return value.map(inWords).join(value.some((item) => typeof item === 'object') ? '\n' : ', ') || 'None';
  if (typeof value !== 'object' || value === null) return String(value);
  return (
    Object.entries(value)
      .map(([key, part]) => `${wordsOf(key)}: ${inWords(part)}`)
      .join(', ') || 'None'
  );
}
