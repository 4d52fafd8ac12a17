import type { ChangeResult, Context, HistoryEntry, Party, Setting, Suggestion, Violation } from '../model';

export interface Loaded {
  partners: Party[];
  revision: number;
  settings: Setting[];
}

export interface WriteOptions {
  dryRun?: boolean;
  comment?: string;
}

export interface RevertRequest {
  toRevision: number;
  names?: string[];
  partnerDomainId?: string;
}

export type FileFormat = 'XLSX' | 'CSV' | 'JSON';

export interface ImportedFile {
  fileName: string;
  contentBase64: string;
}

export interface HistoryRequest {
  name?: string;
  partner?: string;
  after?: string;
}

export interface HistoryPage {
  items: HistoryEntry[];
  next: string | null;
}

/** What the page asks of an API. All of it is public. */
export interface Operations {
  context(): Promise<Context>;
  load(partner: string | undefined, minRevision?: number): Promise<Loaded>;
  revision(): Promise<number>;
  apply(changes: object[], options: WriteOptions): Promise<ChangeResult>;
  revert(request: RevertRequest, options: WriteOptions): Promise<ChangeResult>;
  import(file: ImportedFile, options: WriteOptions): Promise<ChangeResult>;
  export(format: FileFormat): Promise<BlobPart>;
  history(request: HistoryRequest): Promise<HistoryPage>;
  audit(): Promise<Violation[]>;
  suggestions(name: string, search: string): Promise<Suggestion[]>;
}

/** Sends a GET, or with a body a POST. The status is 0 if there was no answer. */
export type Send = (url: string, body?: object) => Promise<{ status: number; bytes: ArrayBuffer; json: unknown }>;
