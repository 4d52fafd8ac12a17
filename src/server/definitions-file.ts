import { existsSync } from 'node:fs';
import { parseDocument } from 'yaml';
import { defineSetting, type SettingDefinition, type SettingModuleOptions } from '../index';
import { s, type SchemaDeclaration } from '../rules';
import { isRecord, refuseUnknownKeys, within } from '../rules/objects';
import type { SchemaData } from '../rules/schema-data';
import { fromText } from '../rules/text';
import { Languages } from '../setting/core/languages';
import { resolveLevels } from '../setting/core/options';
import { DEFINITION_KEYS } from '../setting/registry/declared';
import { readTextFile } from './read-text-file';
import { asWritten, isAlteredAsFloat, withNumbersAsText } from './written-numbers';

const SCHEMA_KEYS = ['type', 'rules', 'options', 'properties', 'items', 'multiline', 'bail', 'message'];

type Entry = Record<string, unknown>;

export interface DefinitionsFile {
  path: string;
  settings: SettingDefinition[];
  undeclared: 'allow' | 'reject';
  options: Pick<SettingModuleOptions, 'levels' | 'languages' | 'translations'>;
}

/** JSON is YAML too, so one parser serves both, and refuses a key that stands twice in either. */
export function readDefinitionsFile(path: string): DefinitionsFile {
  if (!existsSync(path)) throw new Error(`There is no file ${path}.`);
  const text = readTextFile(path);
  const { entries, texts, undeclared, options } = within(path, () => {
    const [content, ...others] = parse(text);
    if (!isRecord(content) || !Array.isArray(content.settings)) throw new Error('It needs a list named "settings".');
    refuseUnknownKeys(content, ['settings', 'undeclared', 'levels', 'languages', 'translations']);
    const given = content.undeclared ?? 'allow';
    if (given !== 'allow' && given !== 'reject') throw new Error('"undeclared" must be allow or reject.');
    return {
      entries: content.settings as unknown[],
      texts: others.map((other) => (other as { settings: Entry[] }).settings),
      undeclared: given,
      options: { levels: levelsOf(content.levels ?? {}), ...languagesOf(content) },
    } as const;
  });
  const settings = entries.map((entry, index) => {
    const name = isRecord(entry) && typeof entry.name === 'string' ? `"${entry.name}"` : `number ${index + 1}`;
    return within(`The setting ${name} in ${path}`, () =>
      definitionOf(entry, texts.map((list) => list[index]) as [Entry, Entry]),
    );
  });
  return { path, settings, undeclared, options };
}

/** The content three times: as YAML reads it, with the numbers that a float would alter as text, and with all numbers as text. */
function parse(text: string): unknown[] {
  try {
    const document = parseDocument(text, { merge: true, stringKeys: true, logLevel: 'error' });
    if (document.errors[0]) throw document.errors[0];
    return [document.toJS(), withNumbersAsText(document, isAlteredAsFloat), withNumbersAsText(document)];
  } catch (cause) {
    // The first line has the cause and the place. The rest is an excerpt.
    throw new Error((cause as Error).message.replace(/:?\n.*/s, '.'), { cause });
  }
}

/** In YAML, a kind with nothing after its colon is null. A file cannot hold a function, so it has no `list`. */
function levelsOf(given: unknown): SettingModuleOptions['levels'] {
  if (!isRecord(given)) throw new Error('"levels" must name each kind, as in { site: { label: Site } }.');
  const levels = Object.fromEntries(Object.entries(given).map(([kind, level]) => [kind, level ?? {}]));
  for (const [kind, level] of Object.entries(levels))
    if (isRecord(level)) within(`The level "${kind}"`, () => refuseUnknownKeys(level, ['label']));
  resolveLevels({ levels });
  return levels;
}

function languagesOf({ languages, translations }: Entry): DefinitionsFile['options'] {
  const options = { translations: translations ?? undefined } as DefinitionsFile['options'];
  return {
    ...options,
    languages: new Languages({ ...options, languages: (languages ?? undefined) as string[] }).offered,
  };
}

function definitionOf(entry: unknown, [exact, written]: [Entry, Entry]): SettingDefinition {
  if (!isRecord(entry) || typeof entry.name !== 'string') throw new Error('It needs a "name" that is text.');
  refuseUnknownKeys(entry, [...DEFINITION_KEYS.filter((key) => key !== 'schema'), ...SCHEMA_KEYS]);
  const part = (from: Entry, ofSchema: boolean): object =>
    Object.fromEntries(Object.entries(from).filter(([key]) => SCHEMA_KEYS.includes(key) === ofSchema));
  const schema = s.from(part(exact, true) as SchemaDeclaration);
  const given = asWritten(schema.data, entry.default, written.default);
  return defineSetting({ ...part(entry, false), name: entry.name, schema, default: defaultOf(schema.data, given) });
}

/** A default may also be written as it would be stored: "100" for 100. */
function defaultOf(schema: SchemaData, given: unknown): unknown {
  if (given === null && schema.type === 'color')
    throw new Error('Its default is empty. In YAML, # starts a comment, so put a color in quotes.');
  if (typeof given !== 'string' || schema.type === 'json') return given;
  const { value, failure } = fromText(schema, given);
  return failure ? given : value;
}
