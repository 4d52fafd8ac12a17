import { isBlocker, type SettingViolation } from './violation';

export type SettingErrorCode =
  | 'BAD_USER_INPUT'
  | 'NOT_FOUND'
  | 'CONFLICT'
  | 'UNAUTHENTICATED'
  | 'FORBIDDEN'
  | 'SERVICE_UNAVAILABLE'
  | 'INTERNAL_SERVER_ERROR';

/** Its message and violations are safe to show to a client. Its `cause` is not. */
export class SettingError extends Error {
  override readonly name: string = 'SettingError';

  constructor(
    readonly code: SettingErrorCode,
    message: string,
    readonly violations: readonly SettingViolation[] = [],
    options?: { cause?: unknown },
  ) {
    super(message, options);
  }
}

const ERROR_CODES = new Map<string, SettingErrorCode>([
  ['NOT_FOUND', 'NOT_FOUND'],
  ['NAME_TAKEN', 'CONFLICT'],
  ['STALE_VERSION', 'CONFLICT'],
  ['HAS_OVERRIDES', 'CONFLICT'],
  ['VALIDATOR_FAILED', 'INTERNAL_SERVER_ERROR'],
]);

/** The first blocker gives the error its message and its code. */
export function throwOnBlocker(violations: readonly SettingViolation[], cause?: unknown): void {
  const first = violations.find(isBlocker);
  if (!first) return;
  const options = cause === undefined ? undefined : { cause };
  throw new SettingError(ERROR_CODES.get(first.code) ?? 'BAD_USER_INPUT', first.message, violations, options);
}
