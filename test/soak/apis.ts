// The soak's calls, in each API. They use node:http, as `fetch` would take more of the machine than the instances do.
import { Agent, type IncomingMessage, request } from 'node:http';
import { ADMIN } from '../support/client';
import type { Change } from './checker';
import { READ_NAMES } from './replay';

export interface Answer<T> {
  /** `OK`, a refusal's code, or `DOWN` if the instance did not take the call or never answered. */
  code: string;
  message: string;
  result?: T;
}

interface Value {
  name: string;
  value: string | null;
  version: number;
}

export interface Api {
  name: 'graphql' | 'rest';
  read(url: string, domain: string): Promise<Answer<Value[]>>;
  write(url: string, domain: string, changes: Change[], comment: string): Promise<Answer<{ revision: number }>>;
}

const IDENTITY = { user: { id: 'u' }, levels: { site: { id: 's' } }, privileges: [...ADMIN, 'setting:global'] };
const DOWN = { code: 'DOWN', message: '' };
// By default it would keep 256 sockets open after a flood, and they would count among the instance's handles.
const agent = new Agent({ keepAlive: true, maxFreeSockets: 12, timeout: 60_000 });

const headersOf = (domain: string) => ({
  'x-identity': JSON.stringify({ ...IDENTITY, domain: { id: domain || 'operator' } }),
});

export function send(url: string, domain: string, body?: object, more: Record<string, string> = {}) {
  const headers = { ...headersOf(domain), ...(body && { 'content-type': 'application/json' }), ...more };
  return new Promise<{ response: IncomingMessage; json: any } | undefined>((resolve) => {
    const call = request(url, { method: body ? 'POST' : 'GET', headers, agent }, (response) => {
      let text = '';
      response.setEncoding('utf8').on('data', (part) => (text += part));
      response.on('error', () => resolve(undefined));
      response.on('end', () => {
        const json = text && JSON.parse(text);
        // This is Fastify's own answer while it closes.
        resolve(json.error === 'Service Unavailable' ? undefined : { response, json });
      });
    });
    call.on('error', () => resolve(undefined)).end(JSON.stringify(body));
  });
}

async function overGraphql(url: string, domain: string, query: string, variables?: object): Promise<Answer<any>> {
  const answer = await send(`${url}/graphql`, domain, { query, variables });
  if (!answer) return DOWN;
  const [error] = answer.json.errors ?? [];
  if (error) return { code: error.extensions.code, message: error.message };
  return { code: 'OK', message: '', result: Object.values(answer.json.data)[0] };
}

function restAnswer(answer: Awaited<ReturnType<typeof send>>): Answer<any> {
  if (!answer) return DOWN;
  const { response, json } = answer;
  return response.statusCode === 200 ? { code: 'OK', message: '', result: json } : json;
}

export function createApis(): Api[] {
  /** Each domain's last answer from any instance, as a browser behind a load balancer keeps it. */
  const kept = new Map<string, { etag: string; items: Value[] }>();
  return [
    {
      name: 'graphql',
      read: (url, domain) =>
        overGraphql(url, domain, `{ mySettings(names: ${JSON.stringify(READ_NAMES)}) { name value version } }`),
      write: (url, domain, changes, comment) =>
        overGraphql(
          url,
          domain,
          'mutation ($changes: [SettingChange!]!, $comment: String) { applySettingChanges(changes: $changes, comment: $comment) { revision } }',
          { changes, comment },
        ),
    },
    {
      name: 'rest',
      async read(url, domain) {
        const earlier = kept.get(domain);
        const path = `${url}/settings/api/mine?names=${READ_NAMES.join()}`;
        const answer = await send(path, domain, undefined, earlier && { 'if-none-match': earlier.etag });
        if (answer?.response.statusCode === 304) return { code: 'OK', message: '', result: earlier!.items };
        const { result, ...rest } = restAnswer(answer);
        if (result) kept.set(domain, { etag: answer!.response.headers.etag!, items: result.items });
        return { ...rest, result: result?.items };
      },
      write: async (url, domain, changes, comment) =>
        restAnswer(await send(`${url}/settings/api/changes`, domain, { changes, comment })),
    },
  ];
}

/** A query that no cache answers. */
export const list = (url: string, domain: string) => overGraphql(url, domain, '{ settings { total } }');

/** Opens an event stream and drops it a moment later, as a closed tab does. An instance must keep nothing of it. */
export function visitEvents(url: string, domain: string, onOpen: () => void) {
  const call = request(`${url}/settings/api/events`, { headers: headersOf(domain), agent: false }, (response) => {
    if (response.statusCode === 200) onOpen();
    response.on('error', () => undefined).resume();
  });
  call.on('error', () => undefined).end();
  setTimeout(() => call.destroy(), 200);
}
