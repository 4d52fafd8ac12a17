import { createLocalJWKSet, errors, type JSONWebKeySet, type JWTVerifyGetKey } from 'jose';
import { SettingError } from '../setting/model/setting-error';
import { log, messageOf } from '../setting/support/log';

/** The longest that a withdrawn key is still accepted while the provider answers. */
const MAX_AGE_MS = 10_000;
/** The longest that the last keys are used while the provider does not answer. */
const OUTAGE_MS = 15 * 60_000;
/** The least time between two requests to the provider, as anyone can cause a request by sending a token with an unknown key. */
const PAUSE_MS = 1000;
const TIMEOUT_MS = 3000;

/**
 * The identity provider's keys. They are fresh for `MAX_AGE_MS`, and after that a token waits while they are fetched again. If the provider
 * fails, the last keys stay in use for up to `OUTAGE_MS`, and no token with a known key waits. So an outage signs nobody out, at the price
 * that a key withdrawn meanwhile is still accepted. jose's own remote key set fails as soon as one fetch does.
 */
export class ProviderKeys {
  private keys: JWTVerifyGetKey | undefined;
  private fetchedAt = -Infinity;
  private askedAt = -Infinity;
  /** Why the last request failed, if it did. */
  private failure: string | undefined;
  private fetching: Promise<void> | undefined;

  constructor(private readonly url: URL) {}

  /** Until this time, a token that the present keys have verified may be accepted without a new check. */
  get validUntil(): number {
    return this.fetchedAt + MAX_AGE_MS;
  }

  readonly find: JWTVerifyGetKey = async (header, token) => {
    if (Date.now() >= this.validUntil) {
      const inOutage = this.isInOutage;
      const refreshed = this.refresh();
      // In an outage, nobody waits for yet another request to fail.
      if (!inOutage) await refreshed;
    }
    try {
      return await this.usableKeys()(header, token);
    } catch (error) {
      if (!(error instanceof errors.JWKSNoMatchingKey)) throw error;
      await this.refresh();
      // The token's key may be new. While the provider fails, that cannot be found out.
      if (this.failure !== undefined) throw unavailable();
      return this.usableKeys()(header, token);
    }
  };

  /** Whether the last request failed, recently enough to assume that the provider is still failing. */
  private get isInOutage(): boolean {
    return (
      this.failure !== undefined && Date.now() - this.askedAt < MAX_AGE_MS && Date.now() - this.fetchedAt < OUTAGE_MS
    );
  }

  private usableKeys(): JWTVerifyGetKey {
    if (!this.keys || Date.now() - this.fetchedAt >= OUTAGE_MS) throw unavailable();
    return this.keys;
  }

  private async refresh(): Promise<void> {
    if (!this.fetching && Math.abs(Date.now() - this.askedAt) >= PAUSE_MS) {
      this.fetching = this.fetchKeys().finally(() => (this.fetching = undefined));
    }
    await this.fetching;
  }

  private async fetchKeys(): Promise<void> {
    const askedAt = (this.askedAt = Date.now());
    try {
      const response = await fetch(this.url, {
        // A redirect could lead to plain HTTP, or to a host that the operator never chose to trust.
        redirect: 'manual',
        headers: { accept: 'application/json, application/jwk-set+json' },
        signal: AbortSignal.timeout(TIMEOUT_MS),
      });
      const [body, location] = [await response.text(), response.headers.get('location')];
      if (location && response.status >= 300 && response.status < 400) {
        throw new Error(`it redirects to ${new URL(location, this.url).href}. Set the variable to the final address`);
      }
      if (response.status !== 200) throw new Error(`it answers with the status ${response.status}`);
      this.keys = parseKeySet(body);
      this.fetchedAt = askedAt;
      if (this.failure !== undefined) log.warn('The keys at SETTINGS_JWKS_URL can be read again.');
      this.failure = undefined;
    } catch (error) {
      // fetch keeps the real reason in the cause.
      const failure = messageOf((error instanceof TypeError && error.cause) || error);
      if (failure !== this.failure) log.warn(`The keys at SETTINGS_JWKS_URL could not be read: ${failure}.`);
      this.failure = failure;
    }
  }
}

function parseKeySet(body: string): JWTVerifyGetKey {
  try {
    return createLocalJWKSet(JSON.parse(body) as JSONWebKeySet);
  } catch (cause) {
    throw new Error('its answer is no key set. Use the "jwks_uri" of the discovery document', { cause });
  }
}

function unavailable(): SettingError {
  return new SettingError(
    'SERVICE_UNAVAILABLE',
    "The token cannot be checked just now, as the identity provider's keys cannot be read. The server's log has the cause.",
  );
}
