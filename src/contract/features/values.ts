import type { SchemaData } from '../../rules/schema-data';
import { AT_LEVEL, AT_PARTNER, ONLY_NAMES, READ, WRITE, WRITE_OPTIONS } from '../common';
import type { Operations } from '../operation';
import {
  answer,
  flag,
  integer,
  json,
  jsonAsText,
  listOf,
  nullIfAbsent,
  oneOf,
  optional,
  orNull,
  request,
  type Shape,
  text,
} from '../shape';

export const DEFINITION = answer('SettingDefinition', {
  name: text(),
  type: text(),
  label: orNull(text()),
  group: orNull(text()),
  unit: orNull(text()),
  hidden: flag(),
  deprecated: orNull(text('What to use instead.')),
  secret: flag(),
  partnerOverride: flag(),
  global: flag('It can be set for all domains.'),
  overrideBy: orNull(text('The kind of its overrides, if it has any.')),
  suggests: flag('It has suggestions.'),
  defaultValue: orNull(text()),
  position: integer('Its place in the order of declaration.'),
  schema: jsonAsText<SchemaData>('The type and the rules that can run in a browser, for s.from.'),
});

export const SOURCE = oneOf('SettingSource', ['UNSET', 'DEFAULT', 'DOMAIN', 'PARTNER', 'GLOBAL', 'OVERRIDE']);

export const EFFECTIVE_SETTING = answer('EffectiveSetting', {
  name: text(),
  // Every setting has a category, but the released schemas allow null.
  category: orNull(text()) as Shape<string>,
  description: orNull(text()),
  value: orNull(text('The text in force.')),
  typedValue: orNull(jsonAsText('The same as JSON. Null if what is stored cannot be read as the type.')),
  inheritedValue: orNull(text('What a reset would leave.')),
  hasValue: flag(),
  secret: flag("A secret's values are null."),
  source: SOURCE,
  lockedBy: orNull(SOURCE, 'The level whose lock holds the value in force.'),
  version: integer('Of the row at the level asked for; 0 when there is none.'),
  writable: flag(),
  overrideCount: integer("Overrides that are in force. 0 in any view but the domain's."),
  definition: nullIfAbsent(DEFINITION),
});

const VALUES = answer('SettingValues', { revision: integer(), items: listOf(EFFECTIVE_SETTING) });

const minRevision = optional(
  integer('Answers from this revision or a later one, so that a write is seen on any instance.'),
);
const expectedVersion = optional(integer('Refuses the write unless the row is at this version; 0 for no row.'));

const ROW_FIELDS = {
  value: optional(text('The text to store.')),
  locked: optional(flag('Puts the value in force at every level below it. Left out, a lock stays as it is.')),
  category: optional(text()),
  description: optional(text()),
  expectedVersion,
};

const changes = listOf(
  request('SettingChange', {
    name: text(),
    ...ROW_FIELDS,
    ...AT_PARTNER,
    ...AT_LEVEL,
    reset: optional(flag('Removes the row. Any other change sets a value, whether or not a row exists.')),
  }),
);

export const VALUE_OPERATIONS = {
  listValues: {
    ...READ,
    summary: 'The settings in force that the caller may read, all at one revision',
    path: 'values',
    input: { ...ONLY_NAMES, ...AT_LEVEL, minRevision },
    answer: VALUES,
    conditional: true,
    graphql: {
      field: 'effectiveSettings',
      input: { ...ONLY_NAMES, ...AT_PARTNER, minRevision, ...AT_LEVEL },
      answer: listOf(EFFECTIVE_SETTING),
    },
  },
  listMyValues: {
    ...READ,
    summary: "The settings in force for the caller's own user, partner and levels",
    path: 'mine',
    input: { ...ONLY_NAMES, minRevision },
    answer: VALUES,
    conditional: true,
    graphql: { field: 'mySettings', answer: listOf(EFFECTIVE_SETTING) },
  },
  getValue: {
    ...READ,
    summary: 'One setting in force',
    path: 'values/:name',
    input: { name: text(), ...AT_LEVEL, minRevision },
    answer: EFFECTIVE_SETTING,
    conditional: true,
  },
  setValue: {
    ...WRITE,
    summary: 'Set a value, whether or not it has a row',
    method: 'PUT',
    path: 'values/:name',
    body: 'SettingValueChange',
    input: {
      name: text(),
      ...AT_LEVEL,
      ...ROW_FIELDS,
      typedValue: optional(json('The value as JSON, in the place of its text.')),
      ...WRITE_OPTIONS,
    },
  },
  resetValue: {
    ...WRITE,
    summary: 'Remove a row, so that the value is inherited again',
    method: 'DELETE',
    path: 'values/:name',
    input: { name: text(), ...AT_LEVEL, expectedVersion, ...WRITE_OPTIONS },
  },
  applyChanges: {
    ...WRITE,
    summary: 'Save several changes as one revision, or none of them',
    path: 'changes',
    body: 'SettingChanges',
    input: { ...AT_LEVEL, changes, ...WRITE_OPTIONS },
    graphql: { field: 'applySettingChanges', input: { changes, ...WRITE_OPTIONS } },
  },
  getRevision: {
    ...READ,
    summary: "The domain's revision, or the global level's own",
    path: 'revision',
    input: AT_LEVEL,
    answer: answer('SettingRevision', { revision: integer() }),
    graphql: { field: 'settingRevision', answer: integer() },
  },
} satisfies Operations;
