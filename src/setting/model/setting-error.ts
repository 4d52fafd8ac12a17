import { HttpException } from '@nestjs/common';
import { isBlocker, type SettingViolation } from './violation';

export type SettingErrorCode =
  | 'BAD_USER_INPUT'
  | 'NOT_FOUND'
  | 'CONFLICT'
  | 'UNAUTHENTICATED'
  | 'FORBIDDEN'
  | 'SERVICE_UNAVAILABLE'
  | 'INTERNAL_SERVER_ERROR';

const STATUSES: Record<SettingErrorCode, number> = {
  BAD_USER_INPUT: 400,
  UNAUTHENTICATED: 401,
  FORBIDDEN: 403,
  NOT_FOUND: 404,
  CONFLICT: 409,
  INTERNAL_SERVER_ERROR: 500,
  SERVICE_UNAVAILABLE: 503,
};

/**
 * The error with which the module refuses or fails a call. Its message and violations are safe to show to a client, and its `cause`
 * is not. If a controller throws it, Nest answers with the code's HTTP status and `{ statusCode, code, message, violations }`.
 */
export class SettingError extends HttpException {
  override readonly name: string = 'SettingError';

  constructor(
    readonly code: SettingErrorCode,
    message: string,
    readonly violations: readonly SettingViolation[] = [],
    options?: { cause?: unknown },
  ) {
    const statusCode = STATUSES[code] ?? 500;
    super({ statusCode, code, message, violations }, statusCode);
    // A host may send the error's JSON or a copy to its client, so `cause` and Nest's own fields must not be enumerable.
    Object.assign(this, { cause: options?.cause });
    for (const key of Object.keys(this)) {
      if (!['name', 'code', 'violations'].includes(key)) Object.defineProperty(this, key, { enumerable: false });
    }
  }
}

const ERROR_CODES = new Map<string, SettingErrorCode>([
  ['NOT_FOUND', 'NOT_FOUND'],
  ['NAME_TAKEN', 'CONFLICT'],
  ['STALE_VERSION', 'CONFLICT'],
  ['HAS_OVERRIDES', 'CONFLICT'],
  ['VALIDATOR_FAILED', 'INTERNAL_SERVER_ERROR'],
]);

/** Throws if any violation is a blocker. The first blocker decides the error's message and code. */
export function throwOnBlocker(violations: readonly SettingViolation[], cause?: unknown): void {
  const first = violations.find(isBlocker);
  if (!first) return;
  const code = ERROR_CODES.get(first.code) ?? 'BAD_USER_INPUT';
  throw new SettingError(code, refusalMessage(first, violations), violations, { cause });
}

/** The refusal of a global write also names the first domain that the write would break, and counts the others. */
function refusalMessage(first: SettingViolation, violations: readonly SettingViolation[]): string {
  const { domainId, level, message } = first;
  if (domainId === undefined) return message;
  const places = new Set(violations.filter(isBlocker).map((each) => JSON.stringify([each.domainId, each.level])));
  const count = Number(violations.find(({ code }) => code === 'MORE_BROKEN')?.params?.count ?? places.size);
  const place = `${level?.id === undefined ? '' : `${level.kind} ${level.id} of `}domain ${domainId}`;
  return `This would break ${place}${count > 1 ? `, and ${count - 1} more` : ''}: ${message}`;
}
