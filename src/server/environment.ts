import { resolve } from 'node:path';
import { within } from '../rules/objects';
import type { SettingCacheOptions } from '../setting/config/options.types';
import { DEFAULT_LIMITS, requireWholeNumber, resolveLimits, type SettingLimits } from '../setting/model/limits';
import { Keyring, type SettingEncryptionKey } from '../setting/support/keyring';
import { type DefinitionsFile, readDefinitionsFile } from './definitions-file';

/** The limits that only the standalone server applies. A host sets its own. */
const SERVER_LIMITS = { graphqlDepth: 12, graphqlAliases: 50, graphqlTokens: 10_000 };

export type ServerLimits = typeof SERVER_LIMITS;

export interface JwtSettings {
  secret?: string;
  jwksUrl?: URL;
  issuer?: string;
  audience?: string;
}

export interface Environment {
  production: boolean;
  host: string;
  port: number;
  databaseUrl: string | undefined;
  dataDir: string;
  definitions: DefinitionsFile | undefined;
  jwt: JwtSettings;
  encryptionKeys: SettingEncryptionKey[] | undefined;
  cache: SettingCacheOptions;
  limits: Required<SettingLimits>;
  serverLimits: ServerLimits;
}

export function readEnvironment(variables: NodeJS.ProcessEnv = process.env): Environment {
  const read = <T>(name: string, parse: (text: string) => T): T | undefined => {
    const text = variables[name]?.trim();
    return text ? within(name, () => parse(text)) : undefined;
  };

  const jwt: JwtSettings = {
    secret: read('SETTINGS_JWT_SECRET', parseSecret),
    jwksUrl: read('SETTINGS_JWKS_URL', (text) => parseUrl(text, ['https:', 'http:'])),
    issuer: read('SETTINGS_JWT_ISSUER', String),
    audience: read('SETTINGS_JWT_AUDIENCE', String),
  };
  if (jwt.secret && jwt.jwksUrl) throw new Error('SETTINGS_JWT_SECRET and SETTINGS_JWKS_URL are both set. Keep one.');

  return {
    production: variables.NODE_ENV === 'production',
    host: read('HOST', String) ?? '127.0.0.1',
    port: read('PORT', parsePort) ?? 3000,
    databaseUrl: read('DATABASE_URL', parseDatabaseUrl),
    dataDir: resolve(read('SETTINGS_DATA_DIR', String) ?? '.data'),
    definitions: read('SETTINGS_DEFINITIONS', readDefinitionsFile),
    jwt,
    encryptionKeys: read('SETTINGS_ENCRYPTION_KEYS', parseKeys),
    cache: {
      listen: read('SETTINGS_LISTEN', (text) =>
        /^(true|false)$/.test(text) ? text === 'true' : parseDatabaseUrl(text),
      ),
      pollIntervalMs: read('SETTINGS_POLL_INTERVAL_MS', parseCount),
      maxBytes: read('SETTINGS_CACHE_BYTES', parseCount),
    },
    ...(read('SETTINGS_LIMITS', parseLimits) ?? { limits: DEFAULT_LIMITS, serverLimits: SERVER_LIMITS }),
  };
}

function parsePort(text: string): number {
  if (!/^\d{1,5}$/.test(text) || Number(text) > 65_535) throw new Error(`"${text}" is not a port from 0 to 65535.`);
  return Number(text);
}

function parseKeys(text: string): SettingEncryptionKey[] {
  const keys = text.split(',').map((pair) => {
    const [id = '', key] = pair.trim().split(':');
    if (key === undefined) throw new Error('It must be of the form id:base64, with commas between keys.');
    return { id, key };
  });
  new Keyring(keys);
  return keys;
}

function parseCount(text: string): number {
  requireWholeNumber('It', /^\d+$/.test(text) ? Number(text) : NaN);
  return Number(text);
}

function parseSecret(text: string): string {
  if (Buffer.byteLength(text) < 32) throw new Error('It must have at least 32 characters, or it could be guessed.');
  return text;
}

/** The text is never repeated in the message, as it may hold a password. */
function parseUrl(text: string, protocols: string[]): URL {
  const url = URL.canParse(text) ? new URL(text) : undefined;
  if (!url || !protocols.includes(url.protocol))
    throw new Error(`It must be a URL that starts with ${protocols[0]}//.`);
  return url;
}

export function parseDatabaseUrl(text: string): string {
  // pg allows an empty host after the user, for a socket, where the URL standard does not.
  parseUrl(text.replace('@/', '@localhost/'), ['postgres:', 'postgresql:']);
  return text;
}

function parseLimits(text: string): Pick<Environment, 'limits' | 'serverLimits'> {
  const given: Record<string, number> = { ...DEFAULT_LIMITS, ...SERVER_LIMITS };
  for (const pair of text.split(',').filter((part) => part.trim())) {
    const [, name = '', value] = /^\s*(\w+)\s*=\s*(\d+)\s*$/.exec(pair) ?? [];
    if (value === undefined) throw new Error(`"${pair.trim()}" is not of the form name=number.`);
    if (!Object.hasOwn(given, name))
      throw new Error(`"${name}" is not a limit. The limits are ${Object.keys(given).join(', ')}.`);
    requireWholeNumber(name, (given[name] = Number(value)), Number.MAX_SAFE_INTEGER);
  }
  const pick = <T extends object>(defaults: T): T =>
    Object.fromEntries(Object.keys(defaults).map((name) => [name, given[name]])) as T;
  return { limits: resolveLimits(pick(DEFAULT_LIMITS)), serverLimits: pick(SERVER_LIMITS) };
}
