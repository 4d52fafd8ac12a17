import { getHeapStatistics } from 'node:v8';

/** The heap size at which this process runs out of memory. `--max-old-space-size` sets it. */
export const HEAP_LIMIT = getHeapStatistics().heap_size_limit;

export function inMiB(bytes: number): string {
  return `${Math.ceil(bytes / 1024 / 1024)} MiB`;
}

/** Estimates a text's memory. V8 uses two bytes for every character if any is beyond Latin-1. To be quick, this assumes two for any non-ASCII text. */
export function textBytesOf(text: string, utf8Bytes = Buffer.byteLength(text)): number {
  return utf8Bytes === text.length ? utf8Bytes : 2 * text.length;
}

/** Estimates the memory of parsed JSON, generously: it assumes that no two objects share their keys or their hidden class. */
export function heapBytesOf(value: unknown): number {
  if (typeof value === 'string') return 24 + textBytesOf(value);
  if (typeof value !== 'object' || value === null) return 16;
  let bytes = 64;
  if (Array.isArray(value)) for (const item of value) bytes += 12 + heapBytesOf(item);
  else for (const key in value) bytes += 72 + heapBytesOf(key) + heapBytesOf((value as Record<string, unknown>)[key]);
  return bytes;
}
