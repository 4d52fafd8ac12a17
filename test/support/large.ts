import { type IncomingMessage, request } from 'node:http';
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import type { SettingService } from '../../src';
import { cleanUp } from './cleanup';

export const MiB = 1024 * 1024;

export const range = (length: number) => Array.from({ length }, (_, n) => n);

/** Saves any number of changes, in as many writes as they need. */
export async function applyAll(settings: SettingService, domain: string, changes: object[], perWrite = 10_000) {
  for (let at = 0; at < changes.length; at += perWrite)
    await settings.apply(changes.slice(at, at + perWrite) as never, { domain });
}

export const usersOf = (name: string, count: number, value = '1') =>
  range(count).map((n) => ({ name, value, level: { kind: 'user', id: `u${n}` } }));

/** The heap that is in use, after a collection. */
export function liveHeap() {
  setFlagsFromString('--expose-gc');
  runInNewContext('gc')();
  return process.memoryUsage().heapUsed;
}

/** Sends a request and reads nothing of its answer. It resolves when the headers have come. With a body it is a POST. */
export function stall(url: string, headers: object, body?: object) {
  const options = {
    method: body ? 'POST' : 'GET',
    headers: { ...headers, ...(body && { 'content-type': 'application/json' }) },
    agent: false,
  };
  return new Promise<IncomingMessage>((resolve, reject) => {
    const call = request(url, options, (response) => resolve(response.on('error', () => undefined)));
    call.on('error', reject).end(body && JSON.stringify(body));
    cleanUp(() => call.destroy());
  });
}

/** Reads an answer to its end, and keeps only its length. */
export async function drain(response: IncomingMessage) {
  let bytes = 0;
  for await (const chunk of response) bytes += chunk.length;
  return bytes;
}
