// The two ways in which a server tells of changes. Each runs until its connection ends or its signal aborts.
import { createSettingClient } from '../../../client';
import { SILENCE_MS } from '../../../client/events';
import type { Scope } from '../model';
import { type GraphqlResult, toGraphqlRequest } from './graphql';
import { GRAPHQL_CALLS } from './graphql.inlined';
import type { PageAnswer } from './operations';

const PING_MS = 15_000;
/** graphql-ws does not confirm a subscription. After this time, the subscription has begun or been refused. */
const SUBSCRIBING_MS = 1000;

export interface Subscriber {
  level: Scope;
  headers: Record<string, string>;
  credentials: RequestCredentials;
  signal: AbortSignal;
  /** From now on, no change is missed. */
  opened(): void;
  changed(revision: number): void;
}

export type Channel = (subscriber: Subscriber) => Promise<void>;

/** @param url - The base of the REST API. */
export function serverSentEvents(url: string): Channel {
  return async (subscriber) => {
    const { level, headers, credentials, signal } = subscriber;
    const events = await createSettingClient({ url, headers, credentials }).streamEvents({ level }, { signal });
    subscriber.opened();
    for await (const { revision } of events) subscriber.changed(revision);
  };
}

/** This speaks graphql-ws by hand. One subscription needs so little of the protocol that its library would be mostly dead weight. */
export function subscription(url: string): Channel {
  return (subscriber) =>
    new Promise((resolve) => {
      const call = GRAPHQL_CALLS.streamEvents;
      const socket = new WebSocket(url.replace(/^http/, 'ws'), 'graphql-transport-ws');
      const send = (type: string, more?: object): void => socket.send(JSON.stringify({ type, ...more }));
      const timers: ReturnType<typeof setTimeout>[] = [];
      const end = (): void => {
        for (const timer of [silence, ...timers]) clearTimeout(timer);
        socket.close();
        resolve();
      };
      let silence = setTimeout(end, SILENCE_MS);
      subscriber.signal.addEventListener('abort', end);
      socket.onclose = end;
      // A browser sends no headers of ours on a WebSocket. The server takes these parameters in their place.
      const { 'accept-language': _, ...parameters } = subscriber.headers;
      socket.onopen = () => send('connection_init', { payload: parameters });
      socket.onmessage = ({ data }: MessageEvent<string>) => {
        clearTimeout(silence);
        silence = setTimeout(end, SILENCE_MS);
        const { type, payload }: { type: string; payload?: GraphqlResult<PageAnswer<'streamEvents'>> } =
          JSON.parse(data);
        const event = payload?.data?.[call.field];
        if (type === 'connection_ack') {
          send('subscribe', { id: '1', payload: toGraphqlRequest(call, { level: subscriber.level }) });
          timers.push(
            setTimeout(() => subscriber.opened(), SUBSCRIBING_MS),
            setInterval(() => send('ping'), PING_MS),
          );
        } else if (type === 'ping') send('pong');
        else if (event) subscriber.changed(event.revision);
        else if (type !== 'pong') end();
      };
    });
}
