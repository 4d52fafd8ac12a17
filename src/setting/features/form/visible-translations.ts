import { GLOBAL_PRIVILEGE } from '../../../contract/privileges';
import { schemasIn } from '../../../rules/schema-data';
import { type SettingTranslations, wordsOf } from '../../../rules/translations';
import type { SettingConfig } from '../../config/options';
import type { Declared } from '../../engine/registry/declared';
import type { DefinitionCatalog } from '../../engine/registry/definition-catalog';
import type { Caller } from '../../model/caller';
import { isBuiltInText } from '../../model/messages';
import { DEFAULT_CATEGORY } from '../../model/setting';

/** The host's translations that a form needs. Those of settings that the caller may not read are left out, as they would reveal the settings' labels. */
export function translationsFor(
  caller: Caller,
  tag: string,
  { languages, messages = {}, levels }: SettingConfig,
  { all, access }: DefinitionCatalog,
): SettingTranslations {
  const { texts = {}, ...rest } = languages.ofHost(tag);
  if (Object.keys(texts).length === 0) return structuredClone({ ...rest, texts });

  const readable = all.filter(
    ({ name, definition }) => access.canRead(caller, name) || (definition.global && caller.actor.can(GLOBAL_PRIVILEGE)),
  );
  const written = [
    DEFAULT_CATEGORY,
    ...Object.values(messages),
    ...Array.from(levels, ([kind, { label }]) => label ?? kind),
    ...readable.flatMap(translatableTexts),
  ];
  const wanted = new Set(written.flatMap((text) => (text ? [text, wordsOf(text)] : [])));
  const visible = Object.entries(texts).filter(([text]) => wanted.has(text) || isBuiltInText(text));
  return structuredClone({ ...rest, texts: Object.fromEntries(visible) });
}

function translatableTexts({ name, data, description, definition }: Declared): (string | undefined)[] {
  const { category, group, unit, deprecated, overrideBy } = definition;
  const ofSchemas = [...schemasIn(data)].flatMap((schema) => [
    schema.label,
    schema.description,
    schema.unit,
    schema.message,
    ...Object.keys(schema.properties ?? {}),
    ...schema.rules.map(({ message }) => message),
    ...(schema.options ?? []).map(({ value, label }) => label ?? value),
  ]);
  return [name, description, category, group, unit, deprecated, overrideBy || undefined, ...ofSchemas];
}
