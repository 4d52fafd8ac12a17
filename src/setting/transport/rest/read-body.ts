import { setImmediate } from 'node:timers/promises';
import type { Shape } from '../../../contract/shape';
import { losesInParsing, walkJsonInSteps } from '../../../rules/json-text';
import { limitError, measureRequest, refuseFarTooMany, type SettingLimits } from '../../model/limits';
import { reserveBody, type Room } from '../../support/claim';
import { Pace } from '../../support/pace';
import { type HttpRequest, nodeRequest } from '../http/platform';
import { readWholeBody, sentContentType } from '../http/unparsed-bodies';
import { badRequest, quoted } from './bad-request';
import { checkBody } from './check-body';

export interface Body {
  fields: object;
  /** `typedValue` as it was written, if parsing has dropped digits or a repeated key from it. */
  writtenValue?: string;
}

/** A form or a plain request from a foreign page cannot have this type, so no write can be made without a preflight. */
const JSON_IN_UTF8 = /^application\/json\s*(;\s*charset="?utf-?8"?\s*)?$/;

/** The memory of a parsed list or object without its content. */
const CONTAINER_BYTES = 64;
const LARGE_BODY = 512 * 1024;

/** @param shape - Undefined for a route that takes no body. */
export async function readBody(
  request: HttpRequest,
  shape: Shape | undefined,
  limits: Required<SettingLimits>,
  room: Room,
): Promise<Body> {
  if (request.headers['if-match'] !== undefined) throw badRequest('If-Match is not supported. Send expectedVersion.');
  if (shape && !JSON_IN_UTF8.test(sentContentType(nodeRequest(request)))) {
    throw badRequest('Send JSON in UTF-8, with the header "Content-Type: application/json".');
  }
  const text = await readText(request, limits, room);
  if (!shape) {
    if (/^\s*(\{\s*\}\s*)?$/.test(text)) return { fields: {} };
    throw badRequest('This route takes no body. Give its options in the query.');
  }
  // Each step takes tens of milliseconds for a large body.
  const pause = (): Promise<void> | undefined => (text.length > LARGE_BODY ? setImmediate() : undefined);
  await pause();
  const size = measureRequest(text, limits, shape.fields?.typedValue ? limits.valueBytes : 0);
  if (shape.fields?.changes) refuseFarTooMany(size.longestList, limits);
  await room.reserve(size.containers * CONTAINER_BYTES, { streamed: true });
  await pause();
  let fields: unknown;
  try {
    fields = JSON.parse(text);
  } catch (error) {
    // The parser's own message quotes the body, which may hold a secret.
    throw badRequest(`The body is not valid JSON${/ at position \d+/.exec((error as Error).message)?.[0] ?? ''}.`);
  }
  await pause();
  checkBody(fields, shape);
  await pause();
  const writtenValue = await lostInParsing(text);
  return { fields: fields as object, writtenValue };
}

async function readText(request: HttpRequest, limits: Required<SettingLimits>, room: Room): Promise<string> {
  const requireFits = (bytes: number): void => {
    if (bytes > limits.bodyBytes) throw limitError(limits, 'bodyBytes', 'A request', 'bytes');
  };
  requireFits(Number(request.headers['content-length'] ?? 0));
  const raw = nodeRequest(request);
  const body = raw.readableEnded
    ? readByHost(request)
    : await readWholeBody(raw, limits, (bytes) => reserveBody(room, bytes));
  requireFits(body.length);
  try {
    return new TextDecoder('utf-8', { fatal: true }).decode(body);
  } catch {
    throw badRequest('The body must be in UTF-8, and not compressed.');
  }
}

/** Some platforms, such as those for cloud functions, read each body before the application gets the request. */
function readByHost(request: HttpRequest): Buffer {
  const { rawBody, body = '' } = request as { rawBody?: unknown; body?: unknown };
  const kept = rawBody ?? body;
  if (Buffer.isBuffer(kept)) return kept;
  const refuseRounded = (_: string, part: unknown): unknown => {
    if (typeof part !== 'number' || Math.abs(part) <= Number.MAX_SAFE_INTEGER) return part;
    throw badRequest('A number has more digits than this server keeps. Send the text as "value".');
  };
  return Buffer.from(typeof kept === 'string' ? kept : JSON.stringify(kept, refuseRounded));
}

/** Returns `Body.writtenValue`, and refuses a repeated field. Inside `typedValue`, the rules judge a repeated key or a number with too many digits. */
async function lostInParsing(text: string): Promise<string | undefined> {
  let altered = false;
  let written: string | undefined;
  const steps = walkJsonInSteps(text, (part) => {
    const { path, source, repeated } = part;
    const inValue = path[0] === 'typedValue';
    if (repeated && !(inValue && path.length > 1)) {
      throw badRequest(`${quoted(path.at(-1) as string)} stands twice in the body. Keep one.`);
    }
    if (!inValue) return;
    altered ||= losesInParsing(part);
    if (altered && path.length === 1) written = source;
  });
  await new Pace().each(steps, () => undefined);
  return written;
}
