import type { REFUSAL } from '../contract/common';
import type { InJson } from '../contract/shape';

type Refusal = InJson<typeof REFUSAL>;

export class SettingClientError extends Error {
  override name = 'SettingClientError';

  constructor(
    /** The API's own code. `OFFLINE` means that the server was not reached, and `FAILED` that something else answered. */
    readonly code: string,
    message: string,
    readonly violations: Refusal['violations'] = [],
    /** The HTTP status, or 0 if there was no answer. */
    readonly status = 0,
  ) {
    super(message);
  }
}

/** @param body - Usually a refusal of the API's, but a host's guard or a proxy may send anything. */
export function toError(status: number, body?: unknown): SettingClientError {
  const { code, message, violations } = (body ?? {}) as Partial<Refusal>;
  const given = typeof message === 'string' ? message : undefined;
  const error = (kind: string, text: string): SettingClientError =>
    new SettingClientError(kind, text, Array.isArray(violations) ? violations : [], status);
  if (status === 401) return error('UNAUTHENTICATED', given ?? 'Sign in to use the settings.');
  if (status === 403) return error('FORBIDDEN', given ?? 'You may not use the settings.');
  if (given) return error(typeof code === 'string' ? code : 'FAILED', given);
  if (status === 413) return error('BAD_USER_INPUT', 'This is larger than the server accepts.');
  if (status === 0 || status > 501) return error('OFFLINE', 'The server cannot be reached.');
  return error('FAILED', `The server gave no usable answer (status ${status}).`);
}
