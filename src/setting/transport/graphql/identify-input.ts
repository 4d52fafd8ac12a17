import type { SettingConfig } from '../../config/options';
import type { SettingIdentifyInput } from '../../config/options.types';
import { connectionOf } from './context-copier';

type Headers = SettingIdentifyInput['headers'];

/** An HTTP request, or graphql-ws's context for a whole connection, which has no headers. */
interface Request {
  headers?: Headers;
  connectionParams?: Record<string, unknown>;
  extra?: { request?: { headers: Headers } };
}

/** What graphql-ws keeps on its context. Anything else there is the host's. */
const GRAPHQL_WS_KEYS = ['connectionInitReceived', 'acknowledged', 'subscriptions', 'connectionParams', 'extra'];

/** Finds the request of a GraphQL operation in its context. */
export function toIdentifyInput(
  context: (Request & { req?: Request }) | undefined,
  { connectionHeaders, guards }: SettingConfig,
): SettingIdentifyInput {
  // A context that is set under `subscriptions` gets no `req` from Nest.
  const req = context?.req ?? (context?.extra ? context : {});
  const connectionParams = req.connectionParams ?? (context && (connectionOf(context) as Request).connectionParams);
  const opening = req.headers ? req : (req.extra?.request ?? req);
  const real = opening.headers ?? {};
  // If the host's own context has supplied a request, the parameters are added to its headers only if `connectionHeaders` lists them.
  const merges = connectionParams && (!req.headers || connectionHeaders.isListed);
  const headers = merges ? connectionHeaders.merge(real, connectionParams) : real;

  // On a WebSocket, a global guard takes graphql-ws's context for the request, and leaves the user there.
  const additions = req === opening ? [] : Object.entries(req).filter(([key]) => !GRAPHQL_WS_KEYS.includes(key));
  // An ordinary guard reads `request.headers`, or calls Express's `request.get` or `request.header`.
  if (guards.length > 0 && (merges || req !== opening)) {
    const header = (name: string): string | undefined => headers[name.toLowerCase()];
    additions.push(['headers', headers], ['get', header], ['header', header]);
  }
  return { request: extended(opening, additions), headers, context, connectionParams };
}

/** All operations of a WebSocket share the request that opened it, so one operation's additions go on a new object that inherits from the request. */
function extended(request: object, additions: [string, unknown][]): object {
  if (additions.length === 0) return request;
  return Object.create(request, Object.getOwnPropertyDescriptors(Object.fromEntries(additions))) as object;
}
