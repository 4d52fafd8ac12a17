// The routes as data. The controller, the checks on a request, the OpenAPI document and Swagger's are all made from this.
import { MUTATION, QUERY } from '../../../../contract/privileges';
import { FILE_FORMATS, MEDIA_TYPE_OF } from '../../../features/transfer/write-file';
import {
  CHANGE_RESULT,
  CONTEXT,
  DOMAIN,
  EFFECTIVE_SETTING,
  HISTORY_PAGE,
  KIND,
  LEVEL as NAMED_LEVEL,
  MEDIA_REFERENCE,
  OVERRIDE_PAGE,
  REVISION,
  SUGGESTION,
  VALUES,
  VIOLATION,
} from './answer-schemas';
import { anyJson, flag, integer, type JsonSchema, listOf, oneOf, request, text } from './json-schema';

/** By media type. */
export type Content = Record<string, JsonSchema>;

export interface Operation {
  method: 'GET' | 'PUT' | 'POST' | 'DELETE';
  /** Below the base path, with a parameter as `:name`. */
  path: string;
  summary: string;
  /** Without one, the route needs no sign-in. */
  privilege?: string;
  /** `setting:global` or `setting:own:KIND` is enough for a request about that level. */
  byLevel?: boolean;
  query?: Record<string, JsonSchema>;
  requiredQuery?: readonly string[];
  /** Other parameters are left to the host's guards, as a browser's `EventSource` cannot send a token in a header. */
  openQuery?: true;
  body?: Content;
  /** @defaultValue 200 */
  status?: number;
  answer: Content;
  /** It has an ETag, and answers 304. */
  conditional?: true;
}

export const JSON_TYPE = 'application/json';
export const VALUE_PATH = 'values/:name';

const json = (schema: JsonSchema): Content => ({ [JSON_TYPE]: schema });
const BYTES: JsonSchema = { type: 'string', format: 'binary' };

const LEVEL = {
  kind: text(
    "The level: global, domain, partner, user, or a kind that the host names. By default it is the caller's own.",
  ),
  id: text('Which partner, user or the like.'),
};
const names = listOf(text(), 'Only these settings.');
const minRevision = integer('Answers from this revision or a later one, so that a write is seen on any instance.');
const after = text('The "next" of an earlier page.');
const limit = integer('From 1 to 1000. By default 50.');
const expectedVersion = integer('Refuses the write unless the row is at this version; 0 for no row.');
const WRITE = {
  dryRun: flag('Saves nothing, and gives blockers in the result.'),
  comment: text('Kept in the history.'),
};
const locked = flag('Puts the value in force at every level below it. Left out, a lock stays as it is.');
const FIELDS = { value: text('The text to store.'), locked, category: text(), description: text(), expectedVersion };
const CHANGE = request(
  'SettingChange',
  { name: text() },
  {
    ...FIELDS,
    partnerDomainId: text(),
    level: request('SettingLevelInput', { kind: KIND }, { id: text() }),
    reset: flag('Removes the row.'),
  },
);

const read = { method: 'GET', privilege: QUERY, byLevel: true } as const;
const write = { method: 'POST', privilege: MUTATION, byLevel: true, answer: json(CHANGE_RESULT) } as const;

export const OPERATIONS = {
  listValues: {
    ...read,
    path: 'values',
    summary: 'The settings in force that the caller may read, all at one revision',
    query: { names, ...LEVEL, minRevision },
    answer: json(VALUES),
    conditional: true,
  },
  listMyValues: {
    ...read,
    path: 'mine',
    summary: "The settings in force for the caller's own user, partner and levels",
    query: { names, minRevision },
    answer: json(VALUES),
    conditional: true,
  },
  getValue: {
    ...read,
    path: VALUE_PATH,
    summary: 'One setting in force',
    query: { ...LEVEL, minRevision },
    answer: json(EFFECTIVE_SETTING),
    conditional: true,
  },
  setValue: {
    ...write,
    method: 'PUT',
    path: VALUE_PATH,
    summary: 'Set a value, whether or not it has a row',
    query: LEVEL,
    body: json(
      request(
        'SettingValueChange',
        {},
        { ...FIELDS, typedValue: anyJson('The value as JSON, in the place of its text.'), ...WRITE },
      ),
    ),
  },
  resetValue: {
    ...write,
    method: 'DELETE',
    path: VALUE_PATH,
    summary: 'Remove a row, so that the value is inherited again',
    query: { ...LEVEL, expectedVersion, ...WRITE },
  },
  applyChanges: {
    ...write,
    path: 'changes',
    summary: 'Save several changes as one revision, or none of them',
    query: LEVEL,
    body: json(request('SettingChanges', { changes: listOf(CHANGE) }, WRITE)),
  },
  streamEvents: {
    ...read,
    path: 'events',
    summary: 'Changes as they happen',
    query: { names, ...LEVEL },
    openQuery: true,
    answer: { 'text/event-stream': text('The data of each message is JSON: { "revision": 7, "names": ["a"] }.') },
  },
  getRevision: {
    ...read,
    path: 'revision',
    summary: "The domain's revision, or the global level's own",
    query: LEVEL,
    answer: json(REVISION),
  },
  getContext: {
    ...read,
    path: 'context',
    summary: 'Who the caller is, and what a form needs in order to validate as the server does',
    answer: json(CONTEXT),
  },
  listPartners: {
    ...read,
    byLevel: false,
    path: 'partners',
    summary: "The host's list of partners, else those that have overrides",
    answer: json(listOf(DOMAIN)),
  },
  listLevels: {
    ...read,
    byLevel: false,
    path: 'levels',
    summary: "The host's list of a kind, else the levels that have overrides",
    query: {
      kind: text('partner, user, or a kind that the host names.'),
      search: text('A part of the id or the name.'),
      limit,
    },
    requiredQuery: ['kind'],
    answer: json(listOf(NAMED_LEVEL)),
  },
  listOverrides: {
    ...read,
    byLevel: false,
    path: 'overrides',
    summary: "A setting's overrides by level, with those that a lock hides",
    query: { name: text(), after, limit },
    requiredQuery: ['name'],
    answer: json(OVERRIDE_PAGE),
  },
  listSuggestions: {
    ...read,
    privilege: MUTATION,
    path: 'suggestions',
    summary: "Choices from the host's data, for a caller who may write the setting",
    query: {
      name: text(),
      search: text('What has been typed so far.'),
      limit: integer('By default 20, and at most 100.'),
    },
    requiredQuery: ['name'],
    answer: json(listOf(SUGGESTION)),
  },
  listHistory: {
    ...read,
    path: 'history',
    summary: 'Who changed what, newest first',
    query: {
      name: text('Followed through its renames.'),
      ...LEVEL,
      after,
      limit,
    },
    answer: json(HISTORY_PAGE),
  },
  revert: {
    ...write,
    path: 'revert',
    summary: "Make a new revision with the values of an earlier one, validated by today's rules",
    query: LEVEL,
    body: json(request('SettingRevert', { toRevision: integer() }, { names, ...WRITE })),
  },
  audit: {
    ...read,
    path: 'audit',
    summary: "The stored values that break today's rules and validators",
    query: LEVEL,
    answer: json(listOf(VIOLATION)),
  },
  exportFile: {
    ...read,
    path: 'export',
    summary: 'The stored settings and overrides as a file, without secrets',
    query: { format: oneOf(FILE_FORMATS, 'By default CSV.'), ...LEVEL },
    answer: { 'text/csv': text(), ...json(listOf({ type: 'object' })), [MEDIA_TYPE_OF.XLSX]: BYTES },
  },
  importFile: {
    ...write,
    path: 'import',
    summary: 'Add and update from a CSV, TSV, JSON or XLSX file, all or nothing',
    query: LEVEL,
    body: json(request('SettingImport', { fileName: text(), contentBase64: text() }, WRITE)),
  },
  getDocument: {
    method: 'GET',
    path: 'openapi.json',
    summary: 'This API in OpenAPI 3.1',
    answer: json({ type: 'object' }),
  },
} satisfies Record<string, Operation>;

/** They have a base path of their own, and exist with or without the REST API. */
export const MEDIA_OPERATIONS = {
  uploadFile: {
    ...write,
    path: '',
    summary: "Keep a file that a setting's rules accept. Save the answer as the setting's value",
    query: { setting: text(), fileName: text(), partnerDomainId: text("For a partner's override."), ...LEVEL },
    requiredQuery: ['setting'],
    body: { 'application/octet-stream': BYTES },
    status: 201,
    answer: json(MEDIA_REFERENCE),
  },
  downloadFile: { ...read, path: ':id', summary: "A file's bytes", answer: { '*/*': BYTES }, conditional: true },
} satisfies Record<string, Operation>;
