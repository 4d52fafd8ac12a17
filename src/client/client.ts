import { toError } from './error';
import { readEvents } from './events';
import { overNetwork, readJson, send } from './http';
import { toRequest } from './request';
import { type Route, ROUTES } from './routes.inlined';
import type { SettingClient, SettingClientOptions } from './types';

/** Makes a client of the REST API. Its methods reject with a `SettingClientError`, or with the reason of an aborted signal. */
export function createSettingClient(options: SettingClientOptions): SettingClient {
  let mediaPath: string | undefined;

  async function findBase(route: Route, signal?: AbortSignal): Promise<string> {
    if (!route.underMediaPath) return options.url;
    mediaPath ??= (await client.getContext({}, { signal })).mediaPath;
    const [origin = ''] = /^(\w+:)?\/\/[^/]*/.exec(options.url) ?? [];
    return origin + mediaPath;
  }

  async function call(route: Route, input?: object, { signal }: { signal?: AbortSignal } = {}): Promise<unknown> {
    const request = toRequest(route, await findBase(route, signal), input ?? {});
    if (route.receives === 'events') {
      const events = readEvents(options, request, signal);
      await events.next();
      return events;
    }
    const response = await send(options, request, signal);
    // A proxy's sign-in page comes with the status 200. The API itself never sends HTML, even for an uploaded file.
    const isUsable = response.ok && !response.headers.get('content-type')?.startsWith('text/html');
    if (isUsable && route.receives === 'file') return overNetwork(response.blob(), signal);
    const json = await readJson(response, signal);
    if (isUsable && json) return json;
    throw toError(response.status, json);
  }

  const methods = Object.entries(ROUTES).map(([id, route]) => [id, call.bind(undefined, route)]);
  const client = Object.fromEntries(methods) as SettingClient;
  return client;
}
