import { createClient } from 'graphql-ws';
import WebSocket from 'ws';
import { cleanUp } from './cleanup';
import type { Client } from './client';

/** Runs an operation over graphql-ws as this caller, and gathers what comes. */
export function subscribe({ url, headers }: Client, query = 'subscription { settingsChanged { revision names } }') {
  const got = { events: [] as any[], errors: [] as any[], socket: undefined as WebSocket | undefined };
  const client = createClient({
    url: `${url.replace('http', 'ws')}/graphql`,
    webSocketImpl: WebSocket,
    connectionParams: headers,
    retryAttempts: 0,
    on: { connected: (socket) => void (got.socket = socket as WebSocket) },
  });
  client.subscribe(
    { query },
    {
      next: ({ data, errors }) => (errors ? got.errors.push(...errors) : got.events.push(Object.values(data!)[0])),
      error: (errors) => got.errors.push(...[errors].flat()),
      complete: () => undefined,
    },
  );
  cleanUp(() => client.terminate());
  return got;
}

/** A connection with real headers, as a gateway sets them, and the client's own parameters. It gives one answer at a time. */
export function connect(url: string, connectionParams: Record<string, unknown>, headers: Record<string, string> = {}) {
  const client = createClient({
    url: `${url.replace('http', 'ws')}/graphql`,
    webSocketImpl: class extends WebSocket {
      constructor(address: string, protocol: string) {
        super(address, protocol, { headers });
      }
    },
    connectionParams,
    lazy: false,
    onNonLazyError: () => undefined,
    retryAttempts: 0,
  });
  cleanUp(() => client.dispose());
  return async (query: string): Promise<any> => (await client.iterate({ query }).next()).value;
}
