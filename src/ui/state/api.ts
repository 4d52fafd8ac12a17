import type { RequestHeaders } from '../types';
import type { ChangeResult, Context, HistoryEntry, Party, Setting, Violation } from './model';

const VIOLATION = 'name partnerDomainId index row path code severity message';
const DIFF = 'name previousName partnerDomainId action before after secret';
const RESULT = `revision changes { ${DIFF} } violations { ${VIOLATION} }`;
const TIMEOUT_MS = 45_000;

export class ApiError extends Error {
  constructor(
    /** The API's own code, or OFFLINE. */
    readonly code: string,
    message: string,
    readonly violations: Violation[] = [],
  ) {
    super(message);
  }
}

export interface Loaded {
  context: Context;
  partners: Party[];
  revision: number;
  settings: Setting[];
}

export interface WriteOptions {
  dryRun?: boolean;
  comment?: string;
}

interface Answer<T> {
  data?: T | null;
  errors?: { message: string; extensions?: { code?: string; violations?: Violation[] } }[];
}

export function errorOf(status: number, answer: Answer<unknown> | undefined): ApiError {
  const { message, extensions } = answer?.errors?.[0] ?? {};
  if (status === 401) return new ApiError('UNAUTHENTICATED', message ?? 'Sign in to use the settings.');
  if (message) return new ApiError(extensions?.code ?? 'FAILED', message, extensions?.violations);
  if (status === 413) return new ApiError('BAD_USER_INPUT', 'This is larger than the server accepts.');
  if (status === 0 || status > 501) return new ApiError('OFFLINE', 'The server cannot be reached.');
  return new ApiError('FAILED', `The server gave no usable answer (status ${status}).`);
}

/** The operations that the page uses, all of them public. */
export class Api {
  constructor(private readonly target: { endpoint: string; headers: RequestHeaders | undefined }) {}

  load(partner: string | undefined, minRevision?: number): Promise<Loaded> {
    // The revision is asked for first. Should a write come between, the next poll loads again.
    return this.ask(
      `query ($partner: String, $minRevision: Int) {
        revision: settingRevision
        context: settingContext {
          domain { id name } user { id name } partner { id name }
          timezone canWrite allowsUndeclared allowsAnyPartner messages jsonDepth mediaBytes mediaPath }
        partners: settingPartners { id name }
        settings: effectiveSettings(partnerDomainId: $partner, minRevision: $minRevision) {
          name category description value inheritedValue hasValue secret source version writable overrideCount
          definition { label group unit hidden secret partnerOverride defaultValue position schema } } }`,
      { partner, minRevision },
    );
  }

  revision(): Promise<number> {
    return this.one('{ settingRevision }');
  }

  apply(changes: object[], options: WriteOptions): Promise<ChangeResult> {
    return this.write('applySettingChanges', { changes: '[SettingChange!]!' }, { changes, ...options });
  }

  revert(
    request: { toRevision: number; names?: string[]; partnerDomainId?: string },
    options: WriteOptions,
  ): Promise<ChangeResult> {
    return this.write(
      'revertSettings',
      { toRevision: 'Int!', names: '[String!]', partnerDomainId: 'String' },
      { ...request, ...options },
    );
  }

  import(file: { fileName: string; contentBase64: string }, options: WriteOptions): Promise<ChangeResult> {
    return this.write('importSettings', { fileName: 'String!', contentBase64: 'String!' }, { ...file, ...options });
  }

  export(format: 'CSV' | 'JSON'): Promise<string> {
    return this.one(`{ exportSettings(format: ${format}) }`);
  }

  history(request: {
    name?: string;
    partner?: string;
    after?: string;
  }): Promise<{ items: HistoryEntry[]; next: string | null }> {
    return this.one(
      `query ($name: String, $partner: String, $after: String) {
        settingHistory(name: $name, partnerDomainId: $partner, after: $after) { next items { ${DIFF} revision comment at user { id name } } } }`,
      request,
    );
  }

  audit(): Promise<Violation[]> {
    return this.one(`{ auditSettings { ${VIOLATION} } }`);
  }

  async credentials(): Promise<{ headers: Record<string, string>; credentials: RequestCredentials }> {
    const { headers } = this.target;
    return {
      headers: (typeof headers === 'function' ? await headers() : headers) ?? {},
      credentials: headers ? 'same-origin' : 'include',
    };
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
    const { headers, credentials } = await this.credentials();
    const response = await fetch(this.target.endpoint, {
      method: 'POST',
      headers: { ...headers, 'content-type': 'application/json' },
      credentials,
      body: JSON.stringify({ query, variables }),
      signal: AbortSignal.timeout(TIMEOUT_MS),
    }).catch(() => undefined);
    const answer = (await response?.json().catch(() => undefined)) as Answer<T> | undefined;
    if (!answer?.data || answer.errors) throw errorOf(response?.status ?? 0, answer);
    return answer.data;
  }
}
