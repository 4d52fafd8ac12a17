// The two ways in which a server tells of changes. Each runs until its connection ends or its signal aborts.
import type { Scope } from './operations';
import { withQuery } from './rest';

/** The server sends a comment, or answers a ping, every 15 s. A connection that is silent for longer than this is dead. */
const SILENCE_MS = 35_000;
const PING_MS = 15_000;
/** graphql-ws does not confirm a subscription. By this time it has begun, or been refused. */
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

/** By `fetch`, as an `EventSource` cannot send headers. */
export function serverSentEvents(url: string): Channel {
  return async (subscriber) => {
    const { level, headers, credentials } = subscriber;
    const controller = new AbortController();
    subscriber.signal.addEventListener('abort', () => controller.abort());
    const resetSilence = watchSilence(controller.signal, () => controller.abort());
    try {
      const { ok, body } = await fetch(withQuery(url, { ...level }), {
        headers,
        credentials,
        cache: 'no-store',
        signal: controller.signal,
      });
      const reader = ok ? body?.pipeThrough(new TextDecoderStream()).getReader() : undefined;
      let rest: string | undefined;
      for (let read = await reader?.read(); read?.value; read = await reader?.read()) {
        resetSilence();
        // A proxy that holds the stream back holds its first comment back too, and the page goes on polling.
        if (rest === undefined && read.value.startsWith(':')) subscriber.opened();
        const events = ((rest ?? '') + read.value).split('\n\n');
        rest = events.pop();
        for (const event of events.filter((text) => text.startsWith('data:')))
          subscriber.changed((JSON.parse(event.slice('data:'.length)) as { revision: number }).revision);
      }
    } finally {
      controller.abort();
    }
  };
}

interface SocketMessage {
  type: string;
  payload?: { data?: { settingsChanged?: { revision: number } } };
}

/** One subscription needs so little of the protocol that its client library would be most of the weight. */
export function subscription(url: string): Channel {
  return (subscriber) =>
    new Promise((resolve) => {
      const socket = new WebSocket(url.replace(/^http/, 'ws'), 'graphql-transport-ws');
      const send = (type: string, more?: object): void => socket.send(JSON.stringify({ type, ...more }));
      const controller = new AbortController();
      const timers: ReturnType<typeof setTimeout>[] = [];
      const end = (): void => {
        controller.abort();
        for (const timer of timers) clearTimeout(timer);
        socket.close();
        resolve();
      };
      const resetSilence = watchSilence(controller.signal, end);
      subscriber.signal.addEventListener('abort', end);
      socket.onclose = end;
      // A browser sends no headers of ours on a WebSocket. The server takes these parameters in their place.
      const { 'accept-language': _, ...payload } = subscriber.headers;
      socket.onopen = () => send('connection_init', { payload });
      socket.onmessage = ({ data }: MessageEvent<string>) => {
        resetSilence();
        const { type, payload: answer } = JSON.parse(data) as SocketMessage;
        const event = answer?.data?.settingsChanged;
        if (type === 'connection_ack') {
          const query = 'subscription ($level: SettingLevelInput) { settingsChanged(level: $level) { revision } }';
          send('subscribe', { id: '1', payload: { query, variables: { level: subscriber.level } } });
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

/** Gives the function to call whenever the server has sent something. */
function watchSilence(signal: AbortSignal, onSilence: () => void): () => void {
  let timer = setTimeout(onSilence, SILENCE_MS);
  signal.addEventListener('abort', () => clearTimeout(timer));
  return () => {
    clearTimeout(timer);
    timer = setTimeout(onSilence, SILENCE_MS);
  };
}
