import { QueryFailedError, QueryRunnerAlreadyReleasedError } from 'typeorm';
import type { SettingLimits } from '../../model/limits';
import { SettingError } from '../../model/setting-error';
import { log, messageOf, toSettingError } from '../../support/log';

/** The SQLSTATEs for a connection exception, an operator's intervention, and a transaction that was idle for too long. */
const UNREACHABLE_STATES = /^(08|57|25P03)/;

export function unavailable(message: string, cause?: unknown): SettingError {
  return new SettingError('SERVICE_UNAVAILABLE', message, [], cause === undefined ? undefined : { cause });
}

export function unreachable(cause?: unknown): SettingError {
  return unavailable('The settings database cannot be reached. Try again shortly.', cause);
}

export function notStarted(reason?: string): SettingError {
  return unavailable(
    `SettingModule has not started yet${reason ? `, as ${reason}` : ''}. Use settings in a lifecycle hook or later, not in a constructor or a factory.`,
  );
}

export class UnknownOutcomeError extends SettingError {
  constructor(cause: unknown) {
    const message =
      'The connection to the database was lost while committing, so it is unknown whether the change was saved. ' +
      'Read the settings before you try again.';
    super('SERVICE_UNAVAILABLE', message, [], { cause });
  }
}

/** The server takes no writes, so nothing was saved. */
export class ReadOnlyError extends SettingError {
  constructor(cause: unknown = new Error('its address leads to a standby')) {
    super(
      'SERVICE_UNAVAILABLE',
      'The settings database is read-only, as it is during a failover. Try again shortly.',
      [],
      { cause },
    );
  }
}

/** Some of the tables, or of their rows, are missing. Nothing was saved. */
export class IncompleteTablesError extends SettingError {
  constructor(cause?: unknown) {
    const message = 'The settings tables are incomplete, as while a backup is being restored. Try again shortly.';
    super('SERVICE_UNAVAILABLE', message, [], { cause });
  }
}

export function isReadOnly(error: unknown): boolean {
  return error instanceof ReadOnlyError || sqlState(error) === '25006';
}

/** The connection broke, or its server is shutting down. */
export function isConnectionLost(error: unknown): boolean {
  if (error instanceof QueryRunnerAlreadyReleasedError) return true;
  return error instanceof QueryFailedError && /^(08|57P)/.test(sqlState(error) ?? '08');
}

export function lockTimeout({ lockTimeoutMs }: SettingLimits, cause?: unknown): SettingError {
  return unavailable(
    `Other changes kept the settings busy for more than ${lockTimeoutMs} ms (limits.lockTimeoutMs). Try again.`,
    cause,
  );
}

export function statementTimeout({ statementTimeoutMs }: SettingLimits, cause?: unknown): SettingError {
  return unavailable(
    `The settings database did not answer within ${statementTimeoutMs} ms (limits.statementTimeoutMs).`,
    cause,
  );
}

/** The SQLSTATE, if PostgreSQL itself raised the error. */
function sqlState(error: unknown): string | undefined {
  if (!(error instanceof QueryFailedError)) return undefined;
  const { severity, code } = error.driverError as { severity?: string; code?: string };
  return severity === undefined ? undefined : code;
}

/** The pool could not give a connection. */
export class ConnectError extends QueryFailedError {
  constructor(cause: unknown) {
    super('', undefined, cause as Error);
    this.message = messageOf(cause);
  }
}

/** Whether PostgreSQL has refused a statement and kept the connection. A COMMIT that gets such an answer has saved nothing. */
export function isRefusal(error: unknown): boolean {
  return error instanceof QueryFailedError && (error.driverError as { severity?: string }).severity === 'ERROR';
}

/** For the log: the message, and the SQLSTATE if there is one. The parameters that a failed query carries are left out. */
export function describeCause(error: unknown): string {
  const state = sqlState(error);
  return messageOf(error) + (state ? ` [SQLSTATE ${state}]` : '');
}

/** Returns an error that a client may see, and logs the cause. A `SettingError` is returned as it is, so each cause is logged once. */
export function translate(error: unknown, limits: SettingLimits): SettingError {
  if (error instanceof SettingError) return error;
  const reworded = reword(error, limits);
  if (!reworded) {
    const state = sqlState(error);
    return toSettingError(error, 'The settings operation', state && `[SQLSTATE ${state}]`);
  }
  // Class 53 is a lack of disk space or of memory. That does not pass by itself, so it is logged as an error.
  log[sqlState(error)?.startsWith('53') ? 'error' : 'warn'](`${reworded.message} Cause: ${describeCause(error)}`);
  return reworded;
}

/** Puts a known database error in the module's own words, and logs nothing. Returns undefined for any other error. */
export function reword(error: unknown, limits: SettingLimits): SettingError | undefined {
  if (error instanceof QueryRunnerAlreadyReleasedError) return unreachable(error);
  if (!(error instanceof QueryFailedError)) return undefined;

  const state = sqlState(error);
  if (state === '53100')
    return unavailable('The settings database has no space left on its disk. Nothing was saved.', error);
  if (state?.startsWith('53'))
    return unavailable('The settings database is short of memory or of connections. Try again shortly.', error);
  // These are the pool's words for a wait in its queue.
  if (error instanceof ConnectError && error.message === 'timeout exceeded when trying to connect')
    return unavailable("All of the application's connections to the database are in use. Try again shortly.", error);
  if (state === undefined || error instanceof ConnectError) return unreachable(error);
  if (state === '55P03') return lockTimeout(limits, error);
  if (isReadOnly(error)) return new ReadOnlyError(error);
  if (state === '57014') return statementTimeout(limits, error);
  if (state === '40001' || state === '40P01') {
    return new SettingError('CONFLICT', 'Another transaction changed these settings at the same time. Try again.', [], {
      cause: error,
    });
  }
  // One of our tables is missing, or the key that an upsert needs.
  if (['42P01', '42P10'].includes(state) && /setting_?base/i.test(state === '42P01' ? error.message : error.query))
    return new IncompleteTablesError(error);
  if (state === '22P05') {
    const message = 'The settings database cannot store one of these characters, as its encoding is not UTF8.';
    return new SettingError('BAD_USER_INPUT', message, [], { cause: error });
  }
  return UNREACHABLE_STATES.test(state) ? unreachable(error) : undefined;
}
