import type { Violation } from '../model';

export class ApiError extends Error {
  constructor(
    /** The API's own code, or OFFLINE. */
    readonly code: string,
    message: string,
    readonly violations: Violation[] = [],
    /** The HTTP status, if there was an answer. */
    readonly status = 0,
  ) {
    super(message);
  }
}

/** As REST and the media routes send it. A guard or a proxy of the host's may send anything. */
export interface ErrorBody {
  code?: string;
  message?: unknown;
  violations?: Violation[];
}

export function errorOf(status: number, body: ErrorBody | null | undefined): ApiError {
  const given = typeof body?.message === 'string' ? body.message : undefined;
  const error = (code: string, message: string): ApiError => new ApiError(code, message, body?.violations, status);
  if (status === 401) return error('UNAUTHENTICATED', given ?? 'Sign in to use the settings.');
  if (status === 403) return error('FORBIDDEN', given ?? 'You may not use the settings.');
  if (given) return error(body?.code ?? 'FAILED', given);
  if (status === 413) return error('BAD_USER_INPUT', 'This is larger than the server accepts.');
  if (status === 0 || status > 501) return error('OFFLINE', 'The server cannot be reached.');
  return error('FAILED', `The server gave no usable answer (status ${status}).`);
}
