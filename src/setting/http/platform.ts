import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Http2ServerRequest } from 'node:http2';
import type { Duplex } from 'node:stream';

/** What Express and Fastify have in common. Under Fastify, Node's own objects are `raw`. */
export interface HttpRequest {
  url: string;
  headers: Record<string, string | undefined>;
  method: string;
  params: Record<string, string | string[] | undefined>;
  raw?: IncomingMessage;
}

export interface HttpReply {
  status(code: number): HttpReply;
  header(name: string, value: string): HttpReply;
  getHeader(name: string): unknown;
  send(body?: unknown): unknown;
  raw?: ServerResponse;
}

export function rawOf(request: HttpRequest): IncomingMessage {
  return request.raw ?? (request as unknown as IncomingMessage);
}

/** Read from the address, as a host may have set its own parser for queries. */
export function searchOf({ url }: HttpRequest): URLSearchParams {
  return new URLSearchParams(url.replace(/^[^?]*/, ''));
}

/** Whether the client has this version already. A proxy that compresses may have marked the tag as weak. */
export function hasVersion({ headers }: HttpRequest, etag: string): boolean {
  const known = headers['if-none-match'];
  return known === '*' || known?.includes(etag) === true;
}

const GRACE_MS = 2000;

/** Call it before refusing a request whose body is still arriving. Hanging up at once would keep its sender from reading why. */
export function hangUpSoon(request: IncomingMessage, reply: Pick<HttpReply, 'header'>): void {
  if (request.complete) return;
  const stream = http2StreamOf(request);
  if (!stream) reply.header('connection', 'keep-alive');
  request.resume();
  setTimeout(() => request.complete || (stream ?? request).destroy(), GRACE_MS).unref();
}

/** HTTP/2 forbids the header `Connection`. And Node's request and response only wrap its stream, which is what buffers and closes. */
export function http2StreamOf(request: IncomingMessage): Duplex | undefined {
  return request.httpVersionMajor === 2 ? (request as unknown as Http2ServerRequest).stream : undefined;
}
