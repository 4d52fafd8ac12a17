import type { ChangeResult, Context, Party, Setting, Suggestion, Violation } from '../model';
import { errorOf, type Refusal } from './api-error';
import type { FileFormat, HistoryPage, HistoryRequest, ImportedFile, Loaded, Operations, RevertRequest, Send, WriteOptions } from './operations';

type Query = Record<string, string | number | undefined>;

const levelOf = (partner: string | undefined): Query => (partner ? { kind: 'partner', id: partner } : {});

export class RestOperations implements Operations {
  constructor(
    private readonly endpoint: string,
    private readonly send: Send,
  ) {}

  context(): Promise<Context> {
    return this.ask('context');
  }

  async load(partner: string | undefined, minRevision?: number): Promise<Loaded> {
    const [partners, { revision, items }] = await Promise.all([
      this.ask<Party[]>('partners'),
      this.ask<{ revision: number; items: Setting[] }>('values', { ...levelOf(partner), minRevision }),
    ]);
    return { partners, revision, settings: items };
  }

  async revision(): Promise<number> {
    return (await this.ask<{ revision: number }>('revision')).revision;
  }

  apply(changes: object[], options: WriteOptions): Promise<ChangeResult> {
    return this.ask('changes', {}, { changes, ...options });
  }

  revert({ partnerDomainId, ...request }: RevertRequest, options: WriteOptions): Promise<ChangeResult> {
    return this.ask('revert', levelOf(partnerDomainId), { ...request, ...options });
  }

  import(file: ImportedFile, options: WriteOptions): Promise<ChangeResult> {
    return this.ask('import', {}, { ...file, ...options });
  }

  async export(format: FileFormat): Promise<BlobPart> {
    const { status, bytes, json } = await this.send(this.urlOf('export', { format }));
    if (status === 200) return bytes;
    throw errorOf(status, json as Refusal);
  }

  history({ partner, ...request }: HistoryRequest): Promise<HistoryPage> {
    return this.ask('history', { ...request, ...levelOf(partner) });
  }

  audit(): Promise<Violation[]> {
    return this.ask('audit');
  }

  suggestions(name: string, search: string): Promise<Suggestion[]> {
    return this.ask('suggestions', { name, search });
  }

  private async ask<T>(route: string, query: Query = {}, body?: object): Promise<T> {
    const { status, json } = await this.send(this.urlOf(route, query), body);
    if (status === 200 && json) return json as T;
    throw errorOf(status, json as Refusal);
  }

  private urlOf(route: string, query: Query): string {
    const given = Object.entries(query).flatMap(([name, value]) => (value === undefined ? [] : [[name, String(value)]]));
    return `${this.endpoint.replace(/\/$/, '')}/${route}${given.length > 0 ? '?' : ''}${new URLSearchParams(given).toString()}`;
  }
}
