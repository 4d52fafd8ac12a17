import type { SchemaData } from '../../rules';
import { wordsOf } from '../../rules/translations';
import type { Setting } from './model';

const FREE_TEXT: SchemaData = { type: 'text', rules: [] };

export const schemaOf = (setting: Setting | undefined): SchemaData => setting?.definition?.schema ?? FREE_TEXT;

/** A setting without a definition was named by a user, so its name is shown unchanged. */
export const labelOf = ({ name, definition }: Setting): string =>
  definition ? (definition.label ?? wordsOf(name)) : name;

/** Replaces the settings' names in a message with their labels. The server does that only for settings that declare a label. */
export function withLabels(message: string, settings: ReadonlyMap<string, Setting>): string {
  // A rule's name in code, such as (maxWidth), is for developers.
  return message
    .replace(/ ?\((accept|m(ax|in)(Size|Files|Width|Height|Duration))\)/, '')
    .replaceAll(/(?<![\w"-])[a-z]\w*(-\w+)+|^\w+/g, (word) => {
      const setting = settings.get(word);
      return setting ? labelOf(setting) : word;
    });
}
