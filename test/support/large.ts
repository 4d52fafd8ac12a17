import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import type { SettingService } from '../../src';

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
