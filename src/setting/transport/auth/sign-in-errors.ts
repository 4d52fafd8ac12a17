import { HttpException } from '@nestjs/common';
import { SettingError } from '../../model/setting-error';
import { toSettingError } from '../../support/log';

/** The `WWW-Authenticate` header that HTTP requires of a 401, unless the host has set its own. */
export const SIGN_IN_CHALLENGE = 'Bearer';

// The libraries' errors are recognised by name and code, as the host's copy of a library is not ours.
const EXPIRED = /^(TokenExpiredError|ERR_JWT_EXPIRED)$/;
const INVALID =
  /^(JsonWebTokenError|NotBeforeError|ERR_JW[TSE]_\w+|ERR_JOSE_(ALG_NOT_ALLOWED|NOT_SUPPORTED)|ERR_JWKS_NO_MATCHING_KEY)$/;
/** jsonwebtoken reports a missing or unusable key, which is the server's fault, with the class that it uses for a bad token. */
const ABOUT_THE_KEY = /^(error in )?secret/;

/** What to tell a caller when a guard or `identify` has thrown. A bad token is a refusal. Anything unknown is a fault, and is logged. */
export function signInError(error: unknown, what: string): SettingError {
  if (error instanceof SettingError) return error;
  if (error instanceof HttpException) {
    if (error.getStatus() === 401) return new SettingError('UNAUTHENTICATED', error.message);
    if (error.getStatus() === 403) return new SettingError('FORBIDDEN', error.message);
  }
  const { name = '', code = '', message = '', stack = '' } = (error ?? {}) as Partial<NodeJS.ErrnoException>;
  if (EXPIRED.test(name) || EXPIRED.test(code)) return new SettingError('UNAUTHENTICATED', 'The token has expired.');
  // jsonwebtoken passes on the parser's own error for a payload that is no JSON.
  const garbled = name === 'SyntaxError' && /[\\/]jws[\\/]lib[\\/]/.test(stack);
  if (garbled || ((INVALID.test(name) || INVALID.test(code)) && !ABOUT_THE_KEY.test(message))) {
    return new SettingError('UNAUTHENTICATED', 'The token is not valid.');
  }
  return toSettingError(error, what);
}
