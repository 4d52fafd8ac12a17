import { QueryFailedError, QueryRunnerAlreadyReleasedError } from 'typeorm';
import type { SettingLimits } from '../core/limits';
import { toSettingError } from '../core/log';
import { SettingError } from '../core/setting-error';

/** Connection exception, insufficient resources, operator intervention, an idle or read-only transaction. */
const UNAVAILABLE_STATES = /^(08|53|57|25P03|25006)/;

export function unavailable(message: string, cause?: unknown): SettingError {
  return new SettingError('SERVICE_UNAVAILABLE', message, [], cause === undefined ? undefined : { cause });
}

export function unreachable(cause?: unknown): SettingError {
  return unavailable('The settings database cannot be reached. Try again shortly.', cause);
}

export class UnknownOutcomeError extends SettingError {
  constructor(cause: unknown) {
    const message =
      'The connection to the database was lost while committing, so it is unknown whether the change was saved. ' +
      'Read the settings before you try again.';
    super('SERVICE_UNAVAILABLE', message, [], { cause });
  }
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
  if (state === '57014') return statementTimeout(limits);
  if (state === '40001' || state === '40P01') {
    return new SettingError('CONFLICT', 'Another transaction changed these settings at the same time. Try again.', [], {
      cause: error,
    });
  }
  if (state === undefined || UNAVAILABLE_STATES.test(state)) return unreachable(error);
  return toSettingError(error, 'The settings operation');
}
