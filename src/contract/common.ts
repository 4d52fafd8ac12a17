import { MUTATION, QUERY } from './privileges';
import {
  answer,
  flag,
  id,
  type InCode,
  type InJson,
  integer,
  json,
  listOf,
  nullIfAbsent,
  oneOf,
  optional,
  orNull,
  request,
  type Shape,
  text,
} from './shape';

// The shapes that several features use.

export const TENANT = answer('SettingDomain', { id: id(), name: nullIfAbsent(text()) });

export const PERSON = answer('SettingUser', {
  id: id(),
  name: nullIfAbsent(text()),
  email: nullIfAbsent(text()),
  description: nullIfAbsent(text()),
});

export const KIND = text('global, domain, partner, user, or a kind that the host names.');

export const LEVEL = answer('SettingLevel', {
  kind: KIND,
  id: nullIfAbsent(text()),
  name: nullIfAbsent(text("From the host's list, where levels or overrides are listed.")),
});

/** The level of a row is always sent. Its key is optional in code, because hosts of release 0.1.0 build these objects without it. */
const LEVEL_OF_ROW = LEVEL as Shape<InJson<typeof LEVEL>, Omit<InCode<typeof LEVEL>, 'name'> | undefined>;

export const VIOLATION = answer('SettingViolation', {
  name: orNull(text('Null when the write as a whole is meant.')),
  partnerDomainId: orNull(text()),
  level: orNull(LEVEL_OF_ROW, 'Null when no one level is meant.'),
  domainId: nullIfAbsent(text('The domain that a global write would break.')),
  index: orNull(integer("Position in the write's input list.")),
  row: orNull(integer('Row in an imported file, as a spreadsheet numbers it.')),
  path: listOf(text(), 'Place inside a JSON value.'),
  code: text(),
  severity: oneOf('SettingSeverity', ['BLOCKER', 'WARNING']),
  message: text(),
  params: orNull(json<Record<string, unknown>>("The rule's settings, for a client's own wording.")),
});

export const REFUSAL = answer('SettingRefusal', {
  statusCode: integer(),
  code: text(
    'BAD_USER_INPUT, UNAUTHENTICATED, FORBIDDEN, NOT_FOUND, CONFLICT, INTERNAL_SERVER_ERROR or SERVICE_UNAVAILABLE.',
  ),
  message: text("The first blocker's own text."),
  violations: listOf(VIOLATION),
});

export const DIFF_FIELDS = {
  name: text(),
  previousName: orNull(text('Set by a rename.')),
  partnerDomainId: orNull(text()),
  level: LEVEL_OF_ROW,
  action: oneOf('SettingAction', ['CREATE', 'UPDATE', 'DELETE']),
  before: orNull(text()),
  after: orNull(text()),
  secret: flag("A secret's values are null."),
  locked: nullIfAbsent(flag('Null unless the change locks the value, or unlocks it.')),
};

export const DIFF = answer('SettingDiff', DIFF_FIELDS);

export const CHANGE_RESULT = answer('SettingChangeResult', {
  applied: flag('False for a dry run.'),
  revision: integer(
    "The domain's revision after the write. For a dry run, the revision that it was validated against.",
  ),
  changes: listOf(DIFF, 'What changed, or would change.'),
  violations: listOf(VIOLATION, 'Warnings. For a dry run, blockers too.'),
});

export const NEXT = orNull(text('Pass it as "after" for the next page.'));

// The fields that several requests have.

export const LEVEL_INPUT = { kind: KIND, id: optional(text('Which partner, user or the like.')) };
export const AT_LEVEL = { level: optional(request('SettingLevelInput', LEVEL_INPUT)) };
/** An older way to name a partner's level. */
export const AT_PARTNER = { partnerDomainId: optional(text("For a partner's override.")) };
export const ONLY_NAMES = { names: optional(listOf(text(), 'Only these settings.')) };
export const PAGING = {
  after: optional(text('The "next" of an earlier page.')),
  limit: optional(integer('From 1 to 1000. By default 50.')),
};
export const WRITE_OPTIONS = {
  dryRun: optional(flag('Saves nothing, and gives blockers in the result.')),
  comment: optional(text('Kept in the history.')),
};

// What most reads, and most writes, have in common.

export const READ = { method: 'GET', privilege: QUERY, byLevel: true } as const;
export const WRITE = { method: 'POST', privilege: MUTATION, byLevel: true, answer: CHANGE_RESULT } as const;
