import { getHeapStatistics } from 'node:v8';

/** The size at which this process's heap ends it, which `--max-old-space-size` sets. */
export const HEAP_LIMIT = getHeapStatistics().heap_size_limit;

export function inMiB(bytes: number): string {
  return `${Math.ceil(bytes / 1024 / 1024)} MiB`;
}
