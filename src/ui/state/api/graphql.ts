import type {
  ChangeResult,
  Context,
  HistoryEntry,
  Level,
  Override,
  Page,
  Setting,
  Stamp,
  Suggestion,
  Violation,
} from '../model';
import { errorOf, type ErrorBody } from './api-error';
import type {
  FileFormat,
  HistoryRequest,
  ImportedFile,
  Operations,
  RevertRequest,
  Scope,
  Send,
  WriteOptions,
} from './operations';

const LEVEL = 'level { kind id name }';
const VIOLATION = `name ${LEVEL} domainId index row path code severity message params`;
const DIFF = `name previousName ${LEVEL} action before after secret locked`;
const RESULT = `revision changes { ${DIFF} } violations { ${VIOLATION} }`;
const SETTING = `name category description value inheritedValue hasValue secret source lockedBy version writable overrideCount
  definition { label group unit hidden deprecated secret global overrideBy suggests defaultValue position schema }`;
const CONTEXT = `domain { id name } user { id name } partner { id name } timezone canRead canWrite allowsUndeclared stamp
  kinds { kind label listed reachable ownId } messages language languages translations jsonDepth mediaBytes mediaPath
  eventsPath subscriptionsPath`;

/** Of each argument that the page passes. */
const TYPES = {
  level: 'SettingLevelInput',
  minRevision: 'Int',
  changes: '[SettingChange!]!',
  dryRun: 'Boolean',
  comment: 'String',
  toRevision: 'Int!',
  names: '[String!]',
  fileName: 'String!',
  contentBase64: 'String!',
  format: 'SettingFileFormat!',
  name: 'String!',
  after: 'String',
  kind: 'String!',
  search: 'String',
  limit: 'Int',
};

type Arguments = Partial<Record<keyof typeof TYPES, unknown>>;

interface Answer<T> {
  data?: Record<string, T> | null;
  errors?: { message: string; extensions?: ErrorBody }[];
}

export class GraphqlOperations implements Operations {
  constructor(
    private readonly endpoint: string,
    private readonly send: Send,
  ) {}

  context(): Promise<Context> {
    return this.ask('settingContext', {}, CONTEXT);
  }

  stamp(): Promise<Stamp> {
    return this.ask('settingContext', {}, 'domain { id } user { id } partner { id } kinds { ownId } stamp');
  }

  settings(level: Scope | 'mine', minRevision?: number): Promise<Setting[]> {
    return level === 'mine'
      ? this.ask('mySettings', { minRevision }, SETTING)
      : this.ask('effectiveSettings', { level, minRevision }, SETTING);
  }

  apply(changes: object[], options: WriteOptions): Promise<ChangeResult> {
    return this.ask('applySettingChanges', { changes, ...options }, RESULT, 'mutation');
  }

  revert(level: Scope, request: RevertRequest, options: WriteOptions): Promise<ChangeResult> {
    return this.ask('revertSettings', { level, ...request, ...options }, RESULT, 'mutation');
  }

  import(level: Scope, file: ImportedFile, options: WriteOptions): Promise<ChangeResult> {
    return this.ask('importSettings', { level, ...file, ...options }, RESULT, 'mutation');
  }

  async export(level: Scope, format: FileFormat): Promise<BlobPart> {
    const text = await this.ask<string>('exportSettings', { level, format });
    return format === 'XLSX' ? Uint8Array.from(atob(text), (character) => character.charCodeAt(0)) : text;
  }

  history(level: Scope, request: HistoryRequest): Promise<Page<HistoryEntry>> {
    return this.ask(
      'settingHistory',
      { level, ...request },
      `next items { ${DIFF} revision comment at user { id name } }`,
    );
  }

  audit(level: Scope): Promise<Violation[]> {
    return this.ask('auditSettings', { level }, VIOLATION);
  }

  levels(kind: string, search: string, limit: number): Promise<Level[]> {
    return this.ask('settingLevels', { kind, search, limit }, 'kind id name');
  }

  overrides(name: string, after?: string): Promise<Page<Override>> {
    return this.ask('settingOverrides', { name, after }, `next items { ${LEVEL} value }`);
  }

  suggestions(name: string, search: string): Promise<Suggestion[]> {
    return this.ask('settingSuggestions', { name, search }, 'value label');
  }

  private async ask<T>(field: string, variables: Arguments, selection = '', operation = 'query'): Promise<T> {
    const names = (Object.keys(variables) as (keyof Arguments)[]).filter((name) => variables[name] !== undefined);
    const list = (entry: (name: keyof Arguments) => string): string =>
      names.length > 0 ? `(${names.map(entry).join()})` : '';
    const call = `${field}${list((name) => `${name}: $${name}`)} ${selection && `{ ${selection} }`}`;
    const query = `${operation} ${list((name) => `$${name}: ${TYPES[name]}`)} { ${call} }`;
    const { status, json } = await this.send(this.endpoint, { query, variables });
    const { data, errors } = (json ?? {}) as Answer<T>;
    if (data && !errors) return data[field] as T;
    throw errorOf(status, { ...errors?.[0]?.extensions, message: errors?.[0]?.message });
  }
}
