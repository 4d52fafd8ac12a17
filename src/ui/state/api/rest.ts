import type {
  ChangeResult,
  Context,
  HistoryEntry,
  Level,
  Override,
  Page,
  Setting,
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

type Query = Record<string, string | number | null | undefined>;

export class RestOperations implements Operations {
  constructor(
    private readonly endpoint: string,
    private readonly send: Send,
  ) {}

  context(): Promise<Context> {
    return this.ask('context');
  }

  stamp(): Promise<Context> {
    return this.context();
  }

  async settings(level: Scope | 'mine', minRevision?: number): Promise<Setting[]> {
    const [route, query] = level === 'mine' ? ['mine', {}] : ['values', level];
    return (await this.ask<{ items: Setting[] }>(route, { ...query, minRevision })).items;
  }

  apply(changes: object[], options: WriteOptions): Promise<ChangeResult> {
    return this.ask('changes', {}, { changes, ...options });
  }

  revert(level: Scope, request: RevertRequest, options: WriteOptions): Promise<ChangeResult> {
    return this.ask('revert', level, { ...request, ...options });
  }

  import(level: Scope, file: ImportedFile, options: WriteOptions): Promise<ChangeResult> {
    return this.ask('import', level, { ...file, ...options });
  }

  async export(level: Scope, format: FileFormat): Promise<BlobPart> {
    const { status, bytes, json } = await this.send(this.urlOf('export', { ...level, format }));
    if (status === 200) return bytes;
    throw errorOf(status, json as ErrorBody);
  }

  history(level: Scope, request: HistoryRequest): Promise<Page<HistoryEntry>> {
    return this.ask('history', { ...level, ...request });
  }

  audit(level: Scope): Promise<Violation[]> {
    return this.ask('audit', level);
  }

  levels(kind: string, search: string, limit: number): Promise<Level[]> {
    return this.ask('levels', { kind, search, limit });
  }

  overrides(name: string, after?: string): Promise<Page<Override>> {
    return this.ask('overrides', { name, after });
  }

  suggestions(name: string, search: string): Promise<Suggestion[]> {
    return this.ask('suggestions', { name, search });
  }

  private async ask<T>(route: string, query: Query = {}, body?: object): Promise<T> {
    const { status, json } = await this.send(this.urlOf(route, query), body);
    if (status === 200 && json) return json as T;
    throw errorOf(status, json as ErrorBody);
  }

  urlOf(route: string, query: Query): string {
    return withQuery(`${this.endpoint.replace(/\/$/, '')}/${route}`, query);
  }
}

export function withQuery(url: string, query: Query): string {
  const given = Object.entries(query).flatMap(([name, value]) => ((value ?? '') === '' ? [] : [[name, String(value)]]));
  return given.length > 0 ? `${url}?${new URLSearchParams(given).toString()}` : url;
}
