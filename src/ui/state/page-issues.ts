// The issues that the page itself raises about an edit, apart from those of the rules.
import type { SchemaData } from '../../rules';
import { own } from '../../rules/objects';
import { isJsonType } from '../../rules/text';
import { wordsOf } from '../../rules/translations';
import { partsOf, Question } from '../values/edited-value';
import { labelOf, schemaOf } from './definition';
import type { Draft } from './drafts';
import type { Issue } from './model';
import type { Translate } from './words';

/** The questions that the visitor has not answered. */
export function questionsIn(value: unknown, path: readonly string[] = []): Issue[] {
  if (value instanceof Question) return [{ severity: 'BLOCKER', message: value.message(), path }];
  return partsOf(value).flatMap(([key, part]) => questionsIn(part, [...path, key]));
}

/** The page never has a secret's stored parts, so it cannot keep those that the visitor leaves alone. */
export function secretWarnings({ base, value, reset }: Draft, t: Translate): Issue[] {
  const schema = schemaOf(base);
  if (!base.secret || !base.hasValue || reset || value === undefined || !isJsonType(schema)) return [];
  const parts = emptyParts(schema, value).join(', ');
  const sentences = [
    t('The whole secret will be replaced.'),
    parts && t('These parts would be left empty: {parts}.', { parts }),
  ];
  return [{ severity: 'WARNING', message: `${labelOf(base)}: ${sentences.join(' ').trim()}`, path: [] }];
}

function emptyParts({ properties, items }: SchemaData, value: unknown): string[] {
  const given = Object.fromEntries(partsOf(value));
  const parts = items
    ? Object.keys(given).map((key) => ({
        key,
        schema: items,
        label: Array.isArray(value) ? String(Number(key) + 1) : key,
      }))
    : Object.entries(properties ?? {}).map(([key, schema]) => ({ key, schema, label: schema.label ?? wordsOf(key) }));
  return parts.flatMap(({ key, schema, label }) => {
    const part = own(given, key) ?? '';
    return part === '' ? label : emptyParts(schema, part).map((inner) => `${label} › ${inner}`);
  });
}
