// Puts a value into words, for a sentence or a table. Nothing is shortened here: the view folds what is too long.
import type { SchemaData } from '../../rules';
import type { Language } from '../../rules/language';
import { isMedia, referencesIn } from '../../rules/media';
import { partOf } from '../../rules/schema-data';
import { isJsonType } from '../../rules/text';
import { wordsOf } from '../../rules/translations';
import type { Translate } from '../state/words';
import { isList, type JsonNode, parseTree } from './json-tree';

export interface Wording {
  t: Translate;
  language: Language;
}

export function textInWords(wording: Wording, schema: SchemaData, text: string, unit?: string | null): string {
  const tree = isJsonType(schema) && schema.type !== 'json' ? parseTree(text) : undefined;
  return tree ? nodeInWords(wording, schema, tree) : scalarInWords(wording, schema, text, unit);
}

export function nodeInWords(wording: Wording, schema: SchemaData | undefined, node: JsonNode): string {
  if (!schema || schema.type === 'json') return node.compact;
  const { parts, source } = node;
  if (!parts) return scalarInWords(wording, schema, source[0] === '"' ? (JSON.parse(source) as string) : source);
  const files = isMedia(schema) ? referencesIn(JSON.parse(source)) : [];
  if (files.length > 0) return files.map(({ fileName }) => fileName).join(', ');

  const words = parts.map((part) => {
    const value = nodeInWords(wording, schema.type === 'multiselect' ? schema : partOf(schema, part.key), part);
    return isList(node) ? value : `${keyInWords(schema, part.key)}: ${value}`;
  });
  const isTable = schema.type === 'record' || (isList(node) && parts.some((part) => part.parts));
  return words.join(isTable ? '\n' : wording.language.decimalMark === ',' ? '; ' : ', ') || wording.t('None');
}

/** A declared property is shown by its label. Any other key is shown as it was written. */
export function keyInWords(schema: SchemaData | undefined, key: string): string {
  const property = schema?.properties && partOf(schema, key);
  return property ? (property.label ?? wordsOf(key)) : key;
}

function scalarInWords(
  { t, language }: Wording,
  schema: SchemaData,
  text: string,
  unit: string | null = schema.unit ?? null,
): string {
  const { type, options } = schema;
  if (text === '') return t('Empty');
  if (type === 'boolean' && /^(true|false)$/.test(text)) return text === 'true' ? t('On') : t('Off');
  if (type === 'duration') return text.replaceAll('.', language.decimalMark);
  if (type === 'date' || type === 'datetime') return language.date(text);
  const words = ['number', 'decimal'].includes(type)
    ? language.number(text)
    : (options?.find(({ value }) => value === text)?.label ?? text);
  // A unit is declared in the plural, and its singular is unknown, so the number 1 is shown without it.
  const withUnit = unit && /^\s*-?[\d.]+\s*$/.test(text) && !(text === '1' && unit.endsWith('s'));
  return withUnit ? `${words} ${unit}` : words;
}
