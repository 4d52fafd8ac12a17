import type { RuleData, SchemaData } from '../../../rules';
import { isMedia } from '../../../rules/media';
import type { SettingDefinition } from './definition';
import type { SettingSuggester } from './suggest.types';

/** The host's function, or the `exists` rule whose table has the choices. */
export type SuggestionSource = SettingSuggester | RuleData;

/** Throws unless the setting can have these suggestions. For a list or a record, the suggestions are for its items. */
export function checkedSuggestionSource(
  suggest: SettingDefinition['suggest'],
  { secret }: SettingDefinition,
  data: SchemaData,
): SuggestionSource | undefined {
  if (suggest === undefined || suggest === false) return undefined;
  if (suggest !== true && typeof suggest !== 'function') throw new Error('Its "suggest" must be a function, or true.');
  if (secret || isMedia(data)) throw new Error('A secret or a file cannot have suggestions.');
  const source = suggest === true ? (data.items ?? data).rules.find(({ code }) => code === 'EXISTS') : suggest;
  if (source) return source;
  throw new Error('"suggest: true" takes the choices from the table of an exists rule, and it has none.');
}
