// They follow the GraphQL types of the same names, and a test compares each with its type.
import { answer, anyJson, flag, integer, type JsonSchema, listOf, oneOf, orNull, text } from './json-schema';

const textOrNull = (description?: string): JsonSchema => orNull(text(description));

export const DOMAIN = answer('SettingDomain', { id: text(), name: textOrNull() });

const USER = answer('SettingUser', { id: text(), name: textOrNull(), email: textOrNull(), description: textOrNull() });

export const KIND = text('global, domain, partner, user, or a kind that the host names.');

export const LEVEL = answer('SettingLevel', {
  kind: KIND,
  id: textOrNull(),
  name: textOrNull("From the host's list, where levels or overrides are listed."),
});

export const VIOLATION = answer('SettingViolation', {
  name: textOrNull('Null when the write as a whole is meant.'),
  partnerDomainId: textOrNull(),
  level: orNull(LEVEL),
  domainId: textOrNull('The domain that a global write would break.'),
  index: orNull(integer("Position in the write's input list.")),
  row: orNull(integer('Row in an imported file, as a spreadsheet numbers it.')),
  path: listOf(text(), 'Place inside a JSON value.'),
  code: text(),
  severity: oneOf(['BLOCKER', 'WARNING']),
  message: text(),
  params: anyJson("The rule's settings, for a client's own wording."),
});

export const REFUSAL = answer('SettingRefusal', {
  statusCode: integer(),
  code: text(
    'BAD_USER_INPUT, UNAUTHENTICATED, FORBIDDEN, NOT_FOUND, CONFLICT, INTERNAL_SERVER_ERROR or SERVICE_UNAVAILABLE.',
  ),
  message: text("The first blocker's own text."),
  violations: listOf(VIOLATION),
});

const DEFINITION = answer('SettingDefinition', {
  name: text(),
  type: text(),
  label: textOrNull(),
  group: textOrNull(),
  unit: textOrNull(),
  hidden: flag(),
  deprecated: textOrNull('What to use instead.'),
  secret: flag(),
  partnerOverride: flag(),
  global: flag('It can be set for all domains.'),
  overrideBy: textOrNull('The kind of its overrides, if it has any.'),
  suggests: flag('It has suggestions.'),
  defaultValue: textOrNull(),
  position: integer('Its place in the order of declaration.'),
  schema: anyJson('The type and the rules that can run in a browser, for s.from.'),
});

const SOURCES = ['UNSET', 'DEFAULT', 'DOMAIN', 'PARTNER', 'GLOBAL', 'OVERRIDE'];

export const EFFECTIVE_SETTING = answer('EffectiveSetting', {
  name: text(),
  category: textOrNull(),
  description: textOrNull(),
  value: textOrNull('The text in force.'),
  typedValue: anyJson('The same as JSON. Null if what is stored cannot be read as the type.'),
  inheritedValue: textOrNull('What a reset would leave.'),
  hasValue: flag(),
  secret: flag("A secret's values are null."),
  source: oneOf(SOURCES),
  lockedBy: orNull(oneOf(SOURCES, 'The level whose lock holds the value in force.')),
  version: integer('Of the row at the level asked for; 0 when there is none.'),
  writable: flag(),
  overrideCount: integer("Overrides that are in force. 0 in any view but the domain's."),
  definition: orNull(DEFINITION),
});

export const VALUES = answer('SettingValues', { revision: integer(), items: listOf(EFFECTIVE_SETTING) });

const OVERRIDE = answer('SettingOverride', {
  level: LEVEL,
  value: textOrNull("A secret's value is null."),
  version: integer(),
});

export const OVERRIDE_PAGE = answer('SettingOverridePage', {
  items: listOf(OVERRIDE),
  next: textOrNull('Pass it as "after" for the next page.'),
});

export const SUGGESTION = answer('SettingSuggestion', { value: text(), label: textOrNull() });

export const REVISION = answer('SettingRevision', { revision: integer() });

const DIFF_FIELDS = {
  name: text(),
  previousName: textOrNull(),
  partnerDomainId: textOrNull(),
  level: LEVEL,
  action: oneOf(['CREATE', 'UPDATE', 'DELETE']),
  before: textOrNull(),
  after: textOrNull(),
  secret: flag("A secret's values are null."),
  locked: orNull(flag('Null unless the change locks the value, or unlocks it.')),
};

export const CHANGE_RESULT = answer('SettingChangeResult', {
  applied: flag('False for a dry run.'),
  revision: integer(),
  changes: listOf(answer('SettingDiff', DIFF_FIELDS), 'What changed, or would change.'),
  violations: listOf(VIOLATION, 'Warnings. For a dry run, blockers too.'),
});

const HISTORY_ENTRY = answer('SettingHistoryEntry', {
  ...DIFF_FIELDS,
  revision: integer(),
  user: orNull(USER),
  comment: textOrNull(),
  at: { ...integer('Milliseconds since the epoch.'), format: 'int64' },
});

export const HISTORY_PAGE = answer('SettingHistoryPage', {
  items: listOf(HISTORY_ENTRY),
  next: textOrNull('Pass it as "after" for the next page.'),
});

const LEVEL_KIND = answer('SettingLevelKind', {
  kind: KIND,
  label: textOrNull(),
  listed: flag('The host lists the levels of this kind, and takes no others.'),
  reachable: flag('The caller may read every level of this kind.'),
  ownId: textOrNull("The caller's own level of this kind."),
});

export const CONTEXT = answer('SettingContext', {
  domain: DOMAIN,
  user: USER,
  partner: orNull(DOMAIN),
  timezone: textOrNull(),
  canRead: flag('The caller has setting:query.'),
  canWrite: flag(),
  allowsUndeclared: flag(),
  allowsAnyPartner: flag('False when the host lists its partners.'),
  messages: anyJson("The host's wording of the rules' messages."),
  kinds: listOf(LEVEL_KIND, 'The kinds of level that the caller can use.'),
  language: text('The offered language that suits Accept-Language best.'),
  languages: listOf(text()),
  translations: anyJson("The host's own, for that language."),
  stamp: text('It changes with each revision of the domain or of the global level.'),
  jsonDepth: integer(),
  mediaBytes: integer(),
  mediaPath: text('Where files are uploaded, from the root of the server.'),
  eventsPath: textOrNull('Where server-sent events are served.'),
  subscriptionsPath: textOrNull('Where graphql-ws is served.'),
});

export const MEDIA_REFERENCE = {
  ...answer('SettingMediaReference', {
    id: text(),
    fileName: text(),
    type: text(),
    size: integer(),
    width: integer(),
    height: integer(),
    duration: { type: 'number', description: 'In seconds.' },
  }),
  required: ['id', 'fileName', 'type', 'size'],
};
