import { toError } from './error';
import type { HttpRequest } from './request';
import type { SettingClientOptions } from './types';

export async function send(
  { headers: given, credentials, fetch: ownFetch = fetch }: SettingClientOptions,
  { url, ...request }: HttpRequest & { cache?: 'no-store'; signal?: AbortSignal },
  signal?: AbortSignal,
): Promise<Response> {
  const headers = new Headers(typeof given === 'function' ? await given() : given);
  // The server judges a file by its content, and refuses any type that a foreign page could send without a preflight.
  const type = typeof request.body === 'string' ? 'application/json' : 'application/octet-stream';
  if (request.body) headers.set('content-type', type);
  return overNetwork(ownFetch(url, { signal, ...request, headers, credentials }), signal);
}

/** Returns undefined if the body is not JSON. */
export async function readJson(response: Response, signal?: AbortSignal): Promise<unknown> {
  const text = await overNetwork(response.text(), signal);
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

/** If the step fails, this throws `OFFLINE`, or the signal's reason if the caller has aborted. */
export function overNetwork<T>(step: Promise<T>, signal?: AbortSignal): Promise<T> {
  return step.catch((cause: unknown) => {
    signal?.throwIfAborted();
    throw Object.assign(toError(0), { cause });
  });
}
