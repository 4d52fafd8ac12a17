import { existsSync } from 'node:fs';
import { parseDocument } from 'yaml';
import { defineSetting, type SettingDefinition, type SettingModuleOptions } from '../index';
import { s } from '../rules';
import { expandRules } from '../rules/declaration';
import type { Doubt } from '../rules/doubts';
import { checkAlone } from '../rules/doubts/possible-values';
import { isRecord, refuseUnknownKeys, within } from '../rules/objects';
import type { SchemaData } from '../rules/schema-data';
import { toText } from '../rules/text';
import { Languages } from '../setting/config/languages';
import { resolveLevels } from '../setting/config/options';
import { DEFINITION_KEYS } from '../setting/engine/registry/declared';
import { NumberReader } from './number-reader';
import { readTextFile } from './read-text-file';
import { readContent, withNumbersAsText, Written } from './written-numbers';

const SCHEMA_KEYS = ['type', 'rules', 'options', 'properties', 'items', 'multiline', 'bail', 'message'];

type Entry = Record<string, unknown>;

/** A setting whose `schema` and `default` still hold their numbers as `Written`. */
interface Draft {
  name: string;
  fields: Entry;
  schema: SchemaData;
  default: unknown;
}

/** The type of each setting in the file, by its name. */
type Types = ReadonlyMap<string, SchemaData>;

interface Read {
  definition: SettingDefinition;
  doubts: Doubt[];
}

export interface DefinitionsFile {
  path: string;
  settings: SettingDefinition[];
  /** The numbers that are not read as they are written, each with the name of its setting. */
  doubts: (Doubt & { name: string })[];
  undeclared: 'allow' | 'reject';
  options: Pick<SettingModuleOptions, 'levels' | 'languages' | 'translations'>;
}

/** JSON is YAML too, so one parser serves both, and refuses a key that stands twice in either. */
export function readDefinitionsFile(path: string): DefinitionsFile {
  if (!existsSync(path)) throw new Error(`There is no file ${path}.`);
  const text = readTextFile(path);
  const { entries, undeclared, options } = within(path, () => {
    const written = parse(text);
    const content = withNumbersAsText(written);
    if (!isRecord(content) || !Array.isArray(content.settings)) throw new Error('It needs a list named "settings".');
    refuseUnknownKeys(content, ['settings', 'undeclared', 'levels', 'languages', 'translations']);
    const given = content.undeclared ?? 'allow';
    if (given !== 'allow' && given !== 'reject') throw new Error('"undeclared" must be allow or reject.');
    return {
      entries: (written as Entry).settings as unknown[],
      undeclared: given,
      options: { levels: readLevels(content.levels ?? {}), ...readLanguages(content) },
    } as const;
  });
  const describeEntry = (index: number): string => {
    const entry = withNumbersAsText(entries[index]);
    const name = isRecord(entry) && typeof entry.name === 'string' ? `"${entry.name}"` : `number ${index + 1}`;
    return `The setting ${name} in ${path}`;
  };
  // A rule may list values of another setting, so all types must be known before any number is read.
  const drafts = entries.map((entry, index) => within(describeEntry(index), () => readDraft(entry)));
  const types = new Map(drafts.map(({ name, schema }) => [name, withNumbersAsText(schema)]));
  const read = drafts.map((draft, index) => within(describeEntry(index), () => readSetting(draft, types)));
  const doubts = read.flatMap(({ definition: { name }, doubts: found }) => found.map((doubt) => ({ ...doubt, name })));
  return { path, settings: read.map(({ definition }) => definition), doubts, undeclared, options };
}

function parse(text: string): unknown {
  try {
    const document = parseDocument(text, { merge: true, stringKeys: true, logLevel: 'error' });
    if (document.errors[0]) throw document.errors[0];
    return readContent(document);
  } catch (cause) {
    // The first line has the cause and the place. The rest is an excerpt.
    throw new Error((cause as Error).message.replace(/:?\n.*/s, '.'), { cause });
  }
}

/** Reads `levels`. In YAML, a kind with nothing after its colon is null. A file cannot hold a function, so a level has no `list` here. */
function readLevels(given: unknown): SettingModuleOptions['levels'] {
  if (!isRecord(given)) throw new Error('"levels" must name each kind, as in { site: { label: Site } }.');
  const levels = Object.fromEntries(Object.entries(given).map(([kind, level]) => [kind, level ?? {}]));
  for (const [kind, level] of Object.entries(levels))
    if (isRecord(level)) within(`The level "${kind}"`, () => refuseUnknownKeys(level, ['label']));
  resolveLevels({ levels });
  return levels;
}

function readLanguages({ languages, translations }: Entry): DefinitionsFile['options'] {
  const options = { languages: languages ?? undefined, translations: translations ?? undefined };
  const given = options as DefinitionsFile['options'];
  return { ...given, languages: new Languages(given).offered };
}

function readDraft(written: unknown): Draft {
  const entry = withNumbersAsText(written);
  if (!isRecord(entry) || typeof entry.name !== 'string') throw new Error('It needs a "name" that is text.');
  refuseUnknownKeys(entry, [...DEFINITION_KEYS.filter((key) => key !== 'schema'), ...SCHEMA_KEYS]);
  const part = (from: Entry, ofSchema: boolean): Entry =>
    Object.fromEntries(Object.entries(from).filter(([key]) => SCHEMA_KEYS.includes(key) === ofSchema));
  // This call only checks: it refuses a number in the place of rules or of a type. The next call would take that number's `Written` for a mapping.
  expandRules(part(entry, true));
  const schema = expandRules(part(written as Entry, true));
  return { name: entry.name, fields: part(entry, false), schema, default: (written as Entry).default };
}

/**
 * Reads a setting with its numbers as they are written. Earlier releases read the list [01234] as [1234], and so accepted the default
 * '1234'. If a setting's default passes only when the numbers are read in that way, they are still read in that way.
 */
function readSetting(draft: Draft, types: Types): Read {
  const asWritten = buildDefinition(draft, types, false);
  if (defaultPasses(asWritten.definition) || draft.default instanceof Written) return asWritten;
  const byValue = buildDefinition(draft, types, true);
  return defaultPasses(byValue.definition) ? byValue : asWritten;
}

function defaultPasses({ schema: { data }, default: value }: SettingDefinition): boolean {
  return value === undefined || value === null || checkAlone(data, toText(data, value)).valid;
}

function buildDefinition(draft: Draft, types: Types, textByValue: boolean): Read {
  const { name, fields } = draft;
  const numbers = new NumberReader(name, fields.secret === true, textByValue);
  const schema = s.from(numbers.schema(draft.schema, (other) => types.get(other)));
  if (draft.default === null && schema.data.type === 'color')
    throw new Error('Its default is empty. In YAML, # starts a comment, so put a color in quotes.');
  const definition = defineSetting({ ...fields, name, schema, default: numbers.default(schema.data, draft.default) });
  return { definition, doubts: numbers.doubts };
}
