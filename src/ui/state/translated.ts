import type { SchemaData } from '../../rules';
import type { Language } from '../../rules/language';
import type { Setting } from './model';

/** Copies the setting with the host's texts in this language. The category is not translated, because the page's address names it. */
export function translatedSetting(setting: Setting, language: Language): Setting {
  const { name, description, definition } = setting;
  if (!definition) return setting;
  const text = (given: string | null): string | null => given && (language.label(given) ?? given);
  const schema = translatedSchema(definition.schema, name, language);
  const { group, unit, deprecated } = definition;
  return {
    ...setting,
    description: text(description),
    definition: {
      ...definition,
      schema,
      label: schema.label ?? null,
      group: text(group),
      unit: text(unit),
      deprecated: text(deprecated),
    },
  };
}

/** @param key - The name of the setting or the property. If the schema has no label, the translation of this name becomes its label. */
function translatedSchema(schema: SchemaData, key: string | undefined, language: Language): SchemaData {
  const text = (given: string | undefined, fallback = given): string | undefined =>
    (fallback && language.label(fallback)) || given;
  const { label, description, unit, options, items, properties } = schema;
  return {
    ...schema,
    label: text(label, label ?? key),
    description: text(description),
    unit: text(unit),
    options: options?.map((option) => ({ ...option, label: text(option.label, option.label ?? option.value) })),
    items: items && translatedSchema(items, undefined, language),
    properties:
      properties &&
      Object.fromEntries(
        Object.entries(properties).map(([name, part]) => [name, translatedSchema(part, name, language)]),
      ),
  };
}
