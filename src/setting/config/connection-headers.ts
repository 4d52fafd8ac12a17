import { log } from '../support/log';

type Headers = Record<string, string | undefined>;

/** Proxies and sign-in gateways set these headers, and a host trusts them because a client cannot set them. Each entry is a name or a prefix. */
const GATEWAY_HEADERS = [
  'forwarded',
  'x-forwarded',
  'x-original',
  'x-real-ip',
  'x-client-ip',
  'true-client-ip',
  'x-auth-request', // oauth2-proxy
  'remote', // Authelia, Apache
  'x-remote',
  'x-auth-user',
  'x-auth-email',
  'ngrok',
  'teleport',
  'x-authentik',
  'x-pomerium',
  'x-vouch',
  'x-webauth',
  'oidc', // mod_auth_openidc
  'x-userinfo',
  'x-authenticated', // Kong
  'x-consumer',
  'x-credential',
  'x-envoy',
  'x-jwt',
  'x-amzn', // AWS
  'x-apigateway',
  'x-goog', // Google Cloud
  'x-endpoint-api',
  'x-appengine',
  'x-ms', // Azure
  'x-arr',
  'cf', // Cloudflare
  'tailscale',
  'ssl-client', // Client certificates
  'x-ssl',
  'x-client-cert',
];

/** Decides which of a WebSocket's connection parameters may stand in for a header. A browser cannot set headers on a WebSocket. */
export class ConnectionHeaders {
  private readonly listed: ReadonlySet<string> | undefined;
  private warned = false;

  constructor(names: readonly string[] | undefined) {
    if (names !== undefined && !(Array.isArray(names) && names.every((name) => typeof name === 'string'))) {
      throw new Error(`The option "connectionHeaders" must be a list of names, such as ['authorization'].`);
    }
    this.listed = names && new Set(names.map((name) => name.toLowerCase()));
  }

  get isListed(): boolean {
    return this.listed !== undefined;
  }

  /** A real header always wins: a gateway may have set it, and the parameters come from the client. */
  merge(real: Headers, parameters: Record<string, unknown>): Headers {
    const taken = new Set(Object.keys(real).map(dashed));
    const added = Object.entries(parameters).flatMap(([given, value]) => {
      const name = given.toLowerCase();
      return typeof value === 'string' && !taken.has(dashed(name)) && this.admit(name) ? [[name, value] as const] : [];
    });
    return { ...Object.fromEntries(added), ...real };
  }

  private admit(name: string): boolean {
    if (this.listed) return this.listed.has(name);
    if (GATEWAY_HEADERS.some((family) => `${dashed(name)}-`.startsWith(`${family}-`))) return false;
    if (name !== 'authorization' && !this.warned) {
      this.warned = true;
      log.warn(
        `A WebSocket's connection parameter ${JSON.stringify(name.slice(0, 100))} was given to "identify" as a header. ` +
          'Any client can send one. List those that you accept in the option "connectionHeaders".',
      );
    }
    return true;
  }
}

/** Some gateways write `_` for `-`. */
function dashed(name: string): string {
  return name.replaceAll('_', '-');
}
