import type { SchemaData } from '../../rules';
import { wordsOf } from '../../rules/translations';
import type { Setting } from './model';

const FREE_TEXT: SchemaData = { type: 'text', rules: [] };

export const schemaOf = (setting: Setting | undefined): SchemaData => setting?.definition?.schema ?? FREE_TEXT;

/** A name with no definition is its owner's own wording, and stays as it is. */
export const labelOf = ({ name, definition }: Setting): string =>
  definition ? (definition.label ?? wordsOf(name)) : name;
