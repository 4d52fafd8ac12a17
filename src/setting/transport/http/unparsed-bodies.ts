import type { IncomingMessage } from 'node:http';
import type { ApplicationConfig, HttpAdapterHost } from '@nestjs/core';
import type { SettingLimits } from '../../model/limits';
import { SettingError } from '../../model/setting-error';
import { ORDINARY_BYTES } from '../../support/byte-budget';
import { whenAdapterIsSet } from './adapter-ready';
import { matcherSource } from './route-pattern';
import { underPrefix } from './served-paths';

// Our routes read their bodies themselves. The host's parsers would consume an uploaded JSON file, round a long number, and
// refuse a bad body in their own words. So until those parsers have run, such a request is given a content type that no parser accepts.

const statedTypes = new WeakMap<IncomingMessage, string | undefined>();

interface Fastify {
  addHook(name: 'onRequest', hook: (request: { raw: IncomingMessage }, reply: unknown, done: () => void) => void): void;
  addContentTypeParser(
    type: string,
    parser: (request: { raw: IncomingMessage }, body: unknown, done: (error: null) => void) => void,
  ): void;
}

export interface UnparsedRoutes {
  /** The content type that replaces the sender's. Each caller of `keepParsersOff` needs a type of its own. */
  type: string;
  /** The path that the routes begin with, under the global prefix. */
  base: string;
  /** @param path - What follows the base, in lower case: empty, or beginning with a slash. */
  matches(this: void, method: string, path: string): boolean;
}

/** Keeps the host's body parsers off these routes. Call it in a provider's constructor, so that its middleware is added before the parsers. */
export function keepParsersOff(host: HttpAdapterHost, application: ApplicationConfig, routes: UnparsedRoutes): void {
  // The patterns are made at the first request, as a host sets its prefix after its providers have been made.
  let bases: RegExp[] | undefined;
  const relabel = (request: IncomingMessage): void => {
    const { method = 'GET', url = '' } = request;
    if (method === 'GET') return;
    const path = underPrefix('', url.split('?')[0] ?? '').toLowerCase();
    bases ??= ['', application.getGlobalPrefix()].map(
      (prefix) => new RegExp(`^${matcherSource(underPrefix(prefix, routes.base).replace(/\/$/, ''))}`, 'i'),
    );
    const ours = bases.some((base) => base.test(path) && routes.matches(method, path.replace(base, '')));
    if (!ours) return;
    statedTypes.set(request, request.headers['content-type']);
    request.headers['content-type'] = routes.type;
  };
  whenAdapterIsSet(host, (adapter) => {
    if (adapter.getType() !== 'fastify') {
      adapter.use((request: IncomingMessage, _: unknown, next: () => void) => (relabel(request), next()));
      return;
    }
    const fastify = adapter.getInstance<Fastify>();
    fastify.addHook('onRequest', ({ raw }, _, done) => (relabel(raw), done()));
    fastify.addContentTypeParser(routes.type, ({ raw }, _, done) => (restoreType(raw, routes.type), done(null)));
  });
}

/** Puts the sender's content type back, for the host's guards and logs. */
export function restoreType(request: IncomingMessage, type: string): void {
  if (request.headers['content-type'] !== type || !statedTypes.has(request)) return;
  const stated = statedTypes.get(request);
  if (stated === undefined) delete request.headers['content-type'];
  else request.headers['content-type'] = stated;
}

/** The content type as the sender gave it, in lower case. */
export function sentContentType(request: IncomingMessage): string {
  return ((statedTypes.has(request) ? statedTypes.get(request) : request.headers['content-type']) ?? '').toLowerCase();
}

export interface Arrival {
  timeoutMs: number;
  /** The most bytes that the body may have. */
  most: number;
  /** Waits for room for a body of this size. */
  reserve(this: void, bytes: number): Promise<void> | undefined;
}

/** Reads a body once there is room for it. A body that states no length counts as the largest allowed, as soon as it turns out not to be small. */
export async function* readChunks(
  request: IncomingMessage,
  { timeoutMs, most, reserve }: Arrival,
): AsyncGenerator<Buffer> {
  const stated = request.headers['content-length'];
  if (stated !== undefined) await reserve(Math.min(Number(stated), most));
  let bytes = 0;
  for await (const chunk of arriving(request, timeoutMs)) {
    if (stated === undefined && bytes <= ORDINARY_BYTES && (bytes += chunk.length) > ORDINARY_BYTES)
      await reserve(most);
    yield chunk;
  }
}

/** Reads a whole JSON body. It stops once the body is past `limits.bodyBytes`, and the route must then refuse it. */
export async function readWholeBody(
  request: IncomingMessage,
  limits: Required<SettingLimits>,
  reserve: Arrival['reserve'],
): Promise<Buffer> {
  const chunks: Buffer[] = [];
  let bytes = 0;
  for await (const chunk of readChunks(request, {
    timeoutMs: limits.uploadTimeoutMs,
    most: limits.bodyBytes,
    reserve,
  })) {
    chunks.push(chunk);
    if ((bytes += chunk.length) > limits.bodyBytes) break;
  }
  return Buffer.concat(chunks);
}

async function* arriving(request: IncomingMessage, timeoutMs: number): AsyncGenerator<Buffer> {
  // Fastify has no time-out of its own, and a stalled upload holds memory.
  const timer = setTimeout(() => request.destroy(), timeoutMs);
  try {
    // The connection must outlive a refusal, which is sent on it.
    yield* request.iterator({ destroyOnReturn: false });
  } catch (cause) {
    throw new SettingError('BAD_USER_INPUT', 'The upload was broken off.', [], { cause });
  } finally {
    clearTimeout(timer);
  }
}
