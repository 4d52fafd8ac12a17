import type { IncomingMessage, ServerResponse } from 'node:http';
import { http2StreamOf } from './exchanges';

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
  getHeader(name: string): string | number | string[] | undefined;
  send(body?: unknown): unknown;
  raw?: ServerResponse;
}

export function nodeRequest(request: HttpRequest): IncomingMessage {
  return request.raw ?? (request as unknown as IncomingMessage);
}

export function nodeResponse(reply: HttpReply): ServerResponse {
  return reply.raw ?? (reply as unknown as ServerResponse);
}

/** Reads the query from the address, as a host may have set its own parser for queries. */
export function parseQuery({ url }: HttpRequest): URLSearchParams {
  return new URLSearchParams(url.replace(/^[^?]*/, ''));
}

/** What a proxy that compresses adds to a tag, such as Apache's `-gzip` and Jetty's `--gzip`. */
const ENCODING_MARKS = /^([-;:]{1,2}(gzip|br|deflate|zstd))*"/;

/** Whether the client has this version already. A proxy may have made the tag weak, or added an encoding to it. */
export function hasVersion({ headers }: HttpRequest, etag: string): boolean {
  const known = headers['if-none-match'] ?? '';
  const [, ...endings] = known.split(etag.replace(/^W\//, '').slice(0, -1));
  return known === '*' || endings.some((ending) => ENCODING_MARKS.test(ending));
}

/** Adds to the header `Vary`, which the host's CORS handling may have set already. */
export function varyBy(reply: HttpReply, header: string): HttpReply {
  return reply.header('vary', [reply.getHeader('vary') ?? [], header].flat().join(', '));
}

const GRACE_MS = 2000;

/** Ends a refused request whose body is still arriving, after a short wait. Hanging up at once would keep the sender from reading the refusal. */
export function hangUpSoon(request: IncomingMessage, reply: Pick<HttpReply, 'header'>): void {
  if (request.complete) return;
  const stream = http2StreamOf(request);
  if (!stream) reply.header('connection', 'keep-alive');
  request.resume();
  setTimeout(() => request.complete || (stream ?? request).destroy(), GRACE_MS).unref();
}
