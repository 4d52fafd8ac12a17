import { toError } from '../../client/error';
import { toRequest } from '../../client/request';
import { ROUTES } from '../../client/routes.inlined';
import type { SettingAnswer, SettingInput } from '../../client/types';
import type { Api } from './api/api';
import type { Scope } from './model';

export interface Transfer {
  fileName: string;
  /** From 0 to 1. */
  progress: number;
  error?: string;
  cancel(this: void): void;
}

/** The uploads in progress, and object URLs for the files that are shown. */
export class Uploads {
  /** Grows with every change, so that rows know when to draw again. */
  version = 0;
  private readonly transfers = new Map<Transfer, string>();
  private readonly urls = new Map<string, string | Error | undefined>();

  constructor(
    private readonly api: Api,
    private readonly base: () => string,
    private readonly changed: () => void,
  ) {}

  get busy(): boolean {
    return [...this.transfers.keys()].some(({ error }) => !error);
  }

  of(setting: string): Transfer[] {
    return [...this.transfers].flatMap(([transfer, name]) => (name === setting ? transfer : []));
  }

  refuse(setting: string, fileName: string, error: string): void {
    this.begin(setting, fileName, () => undefined).error = error;
  }

  /** Returns undefined if the upload fails or is cancelled. It uses XMLHttpRequest, because fetch reports no progress. */
  async send(setting: string, level: Scope, file: File): Promise<SettingAnswer<'uploadFile'> | undefined> {
    const request = new XMLHttpRequest();
    const transfer = this.begin(setting, file.name, () => request.abort());
    const headers = await this.api.headers();
    if (!this.transfers.has(transfer)) return undefined;
    const input: SettingInput<'uploadFile'> = { setting, fileName: file.name, level, content: file };
    const { method, url } = toRequest(ROUTES.uploadFile, this.base(), input);
    request.open(method, url);
    request.responseType = 'json';
    request.withCredentials = this.api.credentials === 'include';
    for (const [name, value] of Object.entries(headers)) request.setRequestHeader(name, value);
    // The server judges a file by its content, and refuses any type that a foreign page could send without a preflight.
    request.setRequestHeader('content-type', 'application/octet-stream');
    request.upload.onprogress = ({ loaded, total }) => {
      transfer.progress = loaded / total;
      this.redraw();
    };
    await new Promise((resolve) => {
      request.onloadend = resolve;
      request.send(file);
    });

    if (request.status !== 201) {
      transfer.error = toError(request.status, request.response).message;
      this.redraw();
      return undefined;
    }
    const reference = request.response as SettingAnswer<'uploadFile'>;
    transfer.cancel();
    // The preview uses the type that the server has detected, and not the type that the file's name suggests.
    if (reference.width ?? reference.duration)
      this.urls.set(reference.id, URL.createObjectURL(file.slice(0, file.size, reference.type)));
    return reference;
  }

  /** Returns an object URL, or undefined while the file loads. The page fetches the file, because an `img` cannot send our headers. */
  objectUrl(id: string): string | Error | undefined {
    if (!this.urls.has(id)) {
      this.urls.set(id, undefined);
      void this.fetch(id)
        .then(
          (blob) => URL.createObjectURL(blob),
          (error: Error) => error,
        )
        .then((outcome) => (this.urls.set(id, outcome), this.redraw()));
    }
    return this.urls.get(id);
  }

  isFetched(id: string): boolean {
    return this.urls.has(id);
  }

  async fetch(id: string): Promise<Blob> {
    const { url } = toRequest(ROUTES.downloadFile, this.base(), { id } satisfies SettingInput<'downloadFile'>);
    const response = await fetch(url, { headers: await this.api.headers(), credentials: this.api.credentials });
    if (!response.ok) throw new Error('The file cannot be loaded.');
    return response.blob();
  }

  dismissErrors(setting: string): void {
    for (const transfer of this.of(setting)) if (transfer.error) transfer.cancel();
  }

  cancelAll(): void {
    for (const { cancel } of this.transfers.keys()) cancel();
  }

  release(): void {
    for (const url of this.urls.values()) if (typeof url === 'string') URL.revokeObjectURL(url);
    this.urls.clear();
    this.version++;
  }

  redraw(): void {
    this.version++;
    this.changed();
  }

  private begin(setting: string, fileName: string, abort: () => void): Transfer {
    const cancel = (): void => {
      this.transfers.delete(transfer);
      abort();
      this.redraw();
    };
    const transfer: Transfer = { fileName, progress: 0, cancel };
    this.transfers.set(transfer, setting);
    this.redraw();
    return transfer;
  }
}
