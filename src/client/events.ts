import { toError } from './error';
import { overNetwork, readJson, send } from './http';
import type { HttpRequest } from './request';
import type { SettingClientOptions } from './types';

/** The server sends something every 15 s. A connection that is silent for longer than this is dead. */
export const SILENCE_MS = 35_000;

/** Yields undefined once the stream is open, and then each server-sent event. It uses `fetch`, as `EventSource` sends no headers. */
export async function* readEvents(
  options: SettingClientOptions,
  request: HttpRequest,
  signal?: AbortSignal,
): AsyncGenerator {
  const connection = new AbortController();
  const close = (): void => connection.abort();
  // Only a wait for the server counts as silence, and not the time that the caller spends on an event.
  const unlessSilent = <T>(step: Promise<T>): Promise<T> => {
    const timer = setTimeout(close, SILENCE_MS);
    return step.finally(() => clearTimeout(timer));
  };
  signal?.throwIfAborted();
  signal?.addEventListener('abort', close);
  try {
    const init = { ...request, cache: 'no-store', signal: connection.signal } as const;
    const response = await unlessSilent(send(options, init, signal));
    if (!response.ok || !response.body) throw toError(response.status, await unlessSilent(readJson(response, signal)));
    const reader = response.body.pipeThrough(new TextDecoderStream()).getReader();
    const read = async (): Promise<string | undefined> =>
      (await unlessSilent(overNetwork(reader.read(), signal))).value;
    // The server begins with a comment. Waiting for it detects a proxy that buffers the stream, as such a proxy holds the comment back too.
    let text = await read();
    if (!text?.startsWith(':')) throw toError(response.status);
    yield;
    for (let unfinished = ''; text; text = await read()) {
      const events = (unfinished + text).split('\n\n');
      unfinished = events.pop() as string;
      for (const event of events) {
        const [, isRefusal, json] = /^(event: refusal\n)?data:(.*)/s.exec(event) ?? [];
        const data = json && JSON.parse(json);
        if (isRefusal) throw toError(data.statusCode, data);
        if (data) yield data;
      }
    }
  } finally {
    signal?.removeEventListener('abort', close);
    close();
  }
}
