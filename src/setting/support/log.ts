import { Logger } from '@nestjs/common';
import { SettingError } from '../model/setting-error';

export const log = new Logger('SettingModule');

/** Logs a fault with its details, and returns an error that a client may see. `detail` is added to the log's line. */
export function toSettingError(error: unknown, what: string, detail?: string): SettingError {
  if (error instanceof SettingError) return error;
  // Log only the message and the stack, as the error of a failed query also carries the query's parameters.
  log.error(
    `${what} failed: ${messageOf(error)}${detail ? ` ${detail}` : ''}`,
    error instanceof Error ? error.stack : undefined,
  );
  return new SettingError('INTERNAL_SERVER_ERROR', `${what} failed. The server's log has the cause.`, [], {
    cause: error,
  });
}

export function messageOf(error: unknown): string {
  // Node reports a refused connection to `localhost` as an AggregateError with no message of its own.
  if (error instanceof AggregateError && !error.message) return error.errors.map(messageOf).join('; ');
  return error instanceof Error ? error.message : String(error);
}
