import type { SchemaData } from '../../rules';
import { isReference } from '../../rules/media';
import { partOf } from '../../rules/schema-data';
import { isJsonType } from '../../rules/text';
import { wordsOf } from '../../rules/translations';
import { valueOfText } from '../values/edited-value';
import { plainOf } from '../values/plain-value';
import type { Setting } from './model';

const FREE_TEXT: SchemaData = { type: 'text', rules: [] };

export const schemaOf = (setting: Setting): SchemaData => setting.definition?.schema ?? FREE_TEXT;

/** A name with no definition is its owner's own wording, and stays as it is. */
export const labelOf = ({ name, definition }: Setting): string =>
  definition ? (definition.label ?? wordsOf(name)) : name;

/** A value in a sentence or a table. */
export function shortText(setting: Setting | undefined, text: string): string {
  const schema = setting && schemaOf(setting);
  if (text === '') return 'Empty';
  if (schema?.type === 'boolean' && /^(true|false)$/.test(text)) return text === 'true' ? 'On' : 'Off';
  const value = schema && isJsonType(schema) && schema.type !== 'json' ? plainOf(valueOfText(schema, text)) : undefined;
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
