import { getHeapStatistics } from 'node:v8';

/** The size at which this process's heap ends it, which `--max-old-space-size` sets. */
export const HEAP_LIMIT = getHeapStatistics().heap_size_limit;

export function inMiB(bytes: number): string {
  return `${Math.ceil(bytes / 1024 / 1024)} MiB`;
}

/** One character beyond Latin-1 makes the engine use two bytes for each. This takes any character beyond ASCII for such a one. */
export function textBytesOf(text: string, utf8Bytes = Buffer.byteLength(text)): number {
  return utf8Bytes === text.length ? utf8Bytes : 2 * text.length;
}

/** A generous estimate for parsed JSON. It takes each object to have keys of its own, and so a shape of its own. */
export function heapBytesOf(value: unknown): number {
  if (typeof value === 'string') return 24 + textBytesOf(value);
  if (typeof value !== 'object' || value === null) return 16;
  let bytes = 64;
  if (Array.isArray(value)) for (const item of value) bytes += 12 + heapBytesOf(item);
  else for (const key in value) bytes += 72 + heapBytesOf(key) + heapBytesOf((value as Record<string, unknown>)[key]);
  return bytes;
}
