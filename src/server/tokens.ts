import { errors, type JWTPayload, jwtVerify, SignJWT } from 'jose';
import { LRUCache } from 'lru-cache';
import { MUTATION, OWN, QUERY } from '../contract/privileges';
import { isTimeZone } from '../rules/dates';
import { isRecord } from '../rules/objects';
import type { SettingIdentity } from '../setting/model/identity';
import { SettingError } from '../setting/model/setting-error';
import { isId } from '../setting/model/text';
import { toSettingError } from '../setting/support/log';
import type { Environment, JwtSettings } from './environment';
import { generatedSecret } from './generated-secret';
import { ProviderKeys } from './provider-keys';

export interface Claims {
  sub: string;
  name?: string;
  email?: string;
  domain: string;
  timezone?: string;
  partnerDomain?: string;
  levels?: Record<string, string>;
  privileges: string[];
}

export const ADMIN_PRIVILEGES = [QUERY, MUTATION];

/** How far the issuer's clock may be ahead of ours, for `nbf`. A token's `exp` is taken as it stands. */
const CLOCK_TOLERANCE_SECONDS = 60;

/** Signs and checks the standalone server's bearer tokens. */
export class Tokens {
  /** Verified tokens are cached, as checking a signature costs more than the read that it guards. */
  private readonly verified = new LRUCache<string, { identity: SettingIdentity; until: number }>({
    max: 10_000,
    maxSize: 8 * 1024 * 1024,
    sizeCalculation: (_, header) => header.length,
  });
  private readonly keys: ProviderKeys | undefined;
  private readonly verifyToken: (token: string) => Promise<{ payload: JWTPayload }>;

  private constructor(
    private readonly settings: JwtSettings,
    /** True when the secret is the one from the data folder. */
    readonly generated: boolean,
  ) {
    const { jwksUrl, secret, issuer, audience } = settings;
    const options = { issuer, audience, requiredClaims: ['exp'], clockTolerance: CLOCK_TOLERANCE_SECONDS };
    const keys = (this.keys = jwksUrl && new ProviderKeys(jwksUrl));
    this.verifyToken = keys
      ? (token) => jwtVerify(token, keys.find, options)
      : (token) => jwtVerify(token, Buffer.from(secret as string), { ...options, algorithms: ['HS256'] });
  }

  static from({ jwt, production, dataDir }: Environment): Tokens {
    if (jwt.secret || jwt.jwksUrl) return new Tokens(jwt, false);
    if (production) throw new Error('SETTINGS_JWT_SECRET or SETTINGS_JWKS_URL is required when NODE_ENV=production.');
    return new Tokens({ ...jwt, secret: generatedSecret(dataDir, 'jwt-secret') }, true);
  }

  sign(claims: Claims, lifetimeSeconds: number): Promise<string> {
    const { secret, issuer, audience } = this.settings;
    if (!secret) throw new Error('SETTINGS_JWKS_URL is set, so tokens come from your identity provider.');
    return new SignJWT({ ...claims, iss: issuer, aud: audience })
      .setProtectedHeader({ alg: 'HS256' })
      .setExpirationTime(Math.floor(Date.now() / 1000) + lifetimeSeconds)
      .sign(Buffer.from(secret));
  }

  identify(authorization = ''): SettingIdentity | Promise<SettingIdentity> {
    const known = this.verified.get(authorization);
    return known && known.until > Date.now() ? known.identity : this.verify(authorization);
  }

  private async verify(authorization: string): Promise<SettingIdentity> {
    const token = /^Bearer +(\S+)$/i.exec(authorization)?.[1];
    if (!token) throw unauthenticated('Send the header "Authorization: Bearer <token>".');
    // Read this time first, as the keys may be replaced while the signature is checked.
    const keysValidUntil = this.keys?.validUntil ?? Infinity;
    const { payload } = await this.verifyToken(token).catch((error: unknown) => {
      throw toRefusal(error);
    });
    const identity = readIdentity(payload);
    const expiresAt = Number(identity.expiresAt);
    if (expiresAt <= Date.now()) throw expired();
    this.verified.set(authorization, { identity, until: Math.min(expiresAt, keysValidUntil) });
    return identity;
  }
}

function toRefusal(error: unknown): SettingError {
  if (error instanceof SettingError) return error;
  if (error instanceof errors.JWTExpired) return expired();
  if (error instanceof errors.JWTClaimValidationFailed) return badClaim(error.claim);
  if (error instanceof errors.JOSEError && error.code !== 'ERR_JWKS_INVALID')
    return unauthenticated('The token is not valid.');
  return toSettingError(error, 'Checking the token');
}

function readIdentity(payload: JWTPayload): SettingIdentity {
  const claim = <T>(name: string, accepts: (value: unknown) => value is T): T => {
    const value = payload[name] ?? undefined;
    if (!accepts(value)) throw badClaim(name);
    return value;
  };
  const optional =
    (accepts: (value: unknown) => boolean) =>
    (value: unknown): value is string | undefined =>
      value === undefined || accepts(value);
  const isText = (value: unknown): value is string => typeof value === 'string';

  const isLevels = (value: unknown): value is Record<string, string> | undefined =>
    value === undefined || (isRecord(value) && Object.values(value).every(isId));

  const privileges = claim('privileges', (value): value is string[] => Array.isArray(value) && value.every(isText));
  // A provider may have a claim "levels" that means something else. So a malformed claim is refused only if one of the token's privileges needs it.
  const meantForUs = isLevels(payload.levels) || privileges.some((privilege) => privilege.startsWith(OWN));
  const levels = Object.entries((meantForUs && claim('levels', isLevels)) || {});
  const partnerId = claim('partnerDomain', optional(isId));
  return {
    domain: { id: claim('domain', isId), timezone: claim('timezone', optional(isTimeZone)) },
    user: { id: claim('sub', isId), name: claim('name', optional(isText)), email: claim('email', optional(isText)) },
    privileges,
    partnerDomain: partnerId === undefined ? undefined : { id: partnerId },
    levels: Object.fromEntries(levels.map(([kind, id]) => [kind, { id }])),
    expiresAt: new Date(Math.min((payload.exp as number) * 1000, 8.64e15)),
  };
}

const expired = (): SettingError => unauthenticated('The token has expired.');
const badClaim = (name: string): SettingError => unauthenticated(`The token's claim "${name}" is missing or wrong.`);
const unauthenticated = (message: string): SettingError => new SettingError('UNAUTHENTICATED', message);
