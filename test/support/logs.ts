import type { LoggerService } from '@nestjs/common';

const lines: { level: string; text: string }[] = [];
let firstOfTest = 0;

const record =
  (level: string) =>
  (...parts: unknown[]) =>
    void lines.push({ level, text: parts.map(String).join(' ') });

/** Nest has one logger for the process, so all hosts share this one. */
export const logger: LoggerService = { log: record('log'), warn: record('warn'), error: record('error') };

export function forgetLogs() {
  firstOfTest = lines.length;
}

/** Gives a reader of the lines that are logged from now on, without those of earlier tests. */
export function watchLogs() {
  const first = lines.length;
  return () => lines.slice(Math.max(first, firstOfTest));
}
