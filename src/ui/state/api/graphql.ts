import type { ChangeResult, Context, Suggestion, Violation } from '../model';
import { errorOf, type Refusal } from './api-error';
import type { FileFormat, HistoryPage, HistoryRequest, ImportedFile, Loaded, Operations, RevertRequest, Send, WriteOptions } from './operations';

const VIOLATION = 'name partnerDomainId index row path code severity message';
const DIFF = 'name previousName partnerDomainId action before after secret';
const RESULT = `revision changes { ${DIFF} } violations { ${VIOLATION} }`;

interface Answer<T> {
  data?: T | null;
  errors?: { message: string; extensions?: Refusal }[];
}

export class GraphqlOperations implements Operations {
  constructor(
    private readonly endpoint: string,
    private readonly send: Send,
  ) {}

  context(): Promise<Context> {
    return this.one(`{ settingContext {
      domain { id name } user { id name } partner { id name }
      timezone canWrite allowsUndeclared allowsAnyPartner messages language languages translations jsonDepth mediaBytes mediaPath } }`);
  }

  load(partner: string | undefined, minRevision?: number): Promise<Loaded> {
    // The revision is asked for first. Should a write come between, the next poll loads again.
    return this.ask(
      `query ($partner: String, $minRevision: Int) {
        revision: settingRevision
        partners: settingPartners { id name }
        settings: effectiveSettings(partnerDomainId: $partner, minRevision: $minRevision) {
          name category description value inheritedValue hasValue secret source lockedBy version writable overrideCount
          definition { label group unit hidden deprecated secret partnerOverride overrideBy suggests defaultValue position schema } } }`,
      { partner, minRevision },
    );
  }

  revision(): Promise<number> {
    return this.one('{ settingRevision }');
  }

  apply(changes: object[], options: WriteOptions): Promise<ChangeResult> {
    return this.write('applySettingChanges', { changes: '[SettingChange!]!' }, { changes, ...options });
  }

  revert(request: RevertRequest, options: WriteOptions): Promise<ChangeResult> {
    return this.write(
      'revertSettings',
      { toRevision: 'Int!', names: '[String!]', partnerDomainId: 'String' },
      { ...request, ...options },
    );
  }

  import(file: ImportedFile, options: WriteOptions): Promise<ChangeResult> {
    return this.write('importSettings', { fileName: 'String!', contentBase64: 'String!' }, { ...file, ...options });
  }

  async export(format: FileFormat): Promise<BlobPart> {
    const text = await this.one<string>(`{ exportSettings(format: ${format}) }`);
    return format === 'XLSX' ? Uint8Array.from(atob(text), (character) => character.charCodeAt(0)) : text;
  }

  history(request: HistoryRequest): Promise<HistoryPage> {
    return this.one(
      `query ($name: String, $partner: String, $after: String) {
        settingHistory(name: $name, partnerDomainId: $partner, after: $after) { next items { ${DIFF} revision comment at user { id name } } } }`,
      request,
    );
  }

  audit(): Promise<Violation[]> {
    return this.one(`{ auditSettings { ${VIOLATION} } }`);
  }

  suggestions(name: string, search: string): Promise<Suggestion[]> {
    return this.one(
      'query ($name: String!, $search: String) { settingSuggestions(name: $name, search: $search) { value label } }',
      { name, search },
    );
  }

  private write(field: string, types: Record<string, string>, variables: object): Promise<ChangeResult> {
    const all = Object.entries({ ...types, dryRun: 'Boolean', comment: 'String' });
    const declared = all.map(([name, type]) => `$${name}: ${type}`).join();
    return this.one(
      `mutation (${declared}) { ${field}(${all.map(([name]) => `${name}: $${name}`).join()}) { ${RESULT} } }`,
      variables,
    );
  }

  private async one<T>(query: string, variables?: object): Promise<T> {
    return Object.values(await this.ask<Record<string, T>>(query, variables))[0] as T;
  }

  private async ask<T>(query: string, variables?: object): Promise<T> {
    const { status, json } = await this.send(this.endpoint, { query, variables });
    const { data, errors } = (json ?? {}) as Answer<T>;
    if (data && !errors) return data;
    throw errorOf(status, { ...errors?.[0]?.extensions, message: errors?.[0]?.message });
  }
}
