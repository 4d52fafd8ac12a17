import { QueryFailedError, QueryRunnerAlreadyReleasedError } from 'typeorm';
import type { SettingLimits } from '../core/limits';
import { toSettingError } from '../core/log';
import { SettingError } from '../core/setting-error';

/** Connection exception, insufficient resources, operator intervention, an idle transaction. */
const UNAVAILABLE_STATES = /^(08|53|57|25P03)/;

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

export function isReadOnly(error: unknown): boolean {
  return error instanceof ReadOnlyError || sqlStateOf(error) === '25006';
}

/** The connection broke, or its server is shutting down. */
export function isConnectionLost(error: unknown): boolean {
  if (error instanceof QueryRunnerAlreadyReleasedError) return true;
  return error instanceof QueryFailedError && /^(08|57P)/.test(sqlStateOf(error) ?? '08');
}

export function lockTimeout({ lockTimeoutMs }: SettingLimits): SettingError {
  return unavailable(
    `Other changes kept the settings busy for more than ${lockTimeoutMs} ms (limits.lockTimeoutMs). Try again.`,
  );
}

export function statementTimeout({ statementTimeoutMs }: SettingLimits): SettingError {
  return unavailable(
    `The settings database did not answer within ${statementTimeoutMs} ms (limits.statementTimeoutMs).`,
  );
}

/** The SQLSTATE, if PostgreSQL itself raised the error. */
function sqlStateOf(error: unknown): string | undefined {
  if (!(error instanceof QueryFailedError)) return undefined;
  const { severity, code } = error.driverError as { severity?: string; code?: string };
  return severity === undefined ? undefined : code;
}

export function translate(error: unknown, limits: SettingLimits): SettingError {
  if (error instanceof QueryRunnerAlreadyReleasedError) return unreachable(error);
  if (!(error instanceof QueryFailedError)) return toSettingError(error, 'The settings operation');

  const state = sqlStateOf(error);
  if (state === '55P03') return lockTimeout(limits);
  if (isReadOnly(error)) return new ReadOnlyError(error);
  if (state === '57014') return statementTimeout(limits);
  if (state === '40001' || state === '40P01') {
    return new SettingError('CONFLICT', 'Another transaction changed these settings at the same time. Try again.', [], {
      cause: error,
    });
  }
  if (state === undefined || UNAVAILABLE_STATES.test(state)) return unreachable(error);
  return toSettingError(error, 'The settings operation');
}
