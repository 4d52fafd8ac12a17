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

export interface WriteOptions {
  dryRun?: boolean;
  comment?: string;
}

export interface RevertRequest {
  toRevision: number;
  names?: string[];
}

export type FileFormat = 'XLSX' | 'CSV' | 'JSON';

export interface ImportedFile {
  fileName: string;
  contentBase64: string;
}

export interface HistoryRequest {
  name?: string;
  after?: string;
}

/** A level as a request names it. Without one, a request is about all that its caller can reach in the domain. */
export type Scope = Pick<Level, 'kind' | 'id'> | undefined;

/** What the page asks of an API. All of it is public. */
export interface Operations {
  context(): Promise<Context>;
  stamp(): Promise<Stamp>;
  settings(level: Scope | 'mine', minRevision?: number): Promise<Setting[]>;
  apply(changes: object[], options: WriteOptions): Promise<ChangeResult>;
  revert(level: Scope, request: RevertRequest, options: WriteOptions): Promise<ChangeResult>;
  import(level: Scope, file: ImportedFile, options: WriteOptions): Promise<ChangeResult>;
  export(level: Scope, format: FileFormat): Promise<BlobPart>;
  history(level: Scope, request: HistoryRequest): Promise<Page<HistoryEntry>>;
  audit(level: Scope): Promise<Violation[]>;
  levels(kind: string, search: string, limit: number): Promise<Level[]>;
  overrides(name: string, after?: string): Promise<Page<Override>>;
  suggestions(name: string, search: string): Promise<Suggestion[]>;
}

/** Sends a GET, or with a body a POST. The status is 0 if there was no answer. */
export type Send = (url: string, body?: object) => Promise<{ status: number; bytes: ArrayBuffer; json: unknown }>;
