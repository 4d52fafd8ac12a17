import { defineSetting, s, type SettingModuleOptions } from '../../src';
import { APIS } from './apis';
import { encryptionKeys } from './builds';
import { ADMIN, type Client } from './client';
import { type HostOptions, startHost } from './host';

export const low = defineSetting({ name: 'low', global: true, schema: s.integer().lte('high'), default: 2 });
export const high = defineSetting({ name: 'high', global: true, schema: s.integer(), default: 8 });
export const smtp = defineSetting({ name: 'smtp', global: true, schema: s.text().max(20) });
export const key = defineSetting({ name: 'key', global: true, secret: true, schema: s.text() });
export const doors = defineSetting({
  name: 'doors',
  global: true,
  overrideBy: 'site',
  schema: s.integer().min(1),
  default: 4,
});
export const theme = defineSetting({
  name: 'theme',
  overrideBy: 'user',
  schema: s.select(['light', 'dark']),
  default: 'light',
});
export const fixed = defineSetting({ name: 'fixed', overrideBy: false, schema: s.integer(), default: 1 });

export const LEVELLED = [low, high, smtp, key, doors, theme, fixed];

export const GLOBAL = { kind: 'global' };
export const globally = { level: GLOBAL };
export const site = (id: string) => ({ kind: 'site', id });
export const user = (id: string) => ({ kind: 'user', id });
export const partner = (id: string) => ({ kind: 'partner', id });

export const OPERATOR = [...ADMIN, 'setting:global'];

const levels = { site: { label: 'Site', list: () => [{ id: 'kl', name: 'Kuala Lumpur' }, 'jb'] } };

/** A host with a setting for each level. The global level is the database's, so a test that writes it needs a host of its own. */
export function startLevelled(options: SettingModuleOptions = {}, more: HostOptions = {}) {
  return startHost({
    settings: LEVELLED,
    graphql: { subscriptions: { 'graphql-ws': true } },
    ...more,
    options: { levels, encryptionKeys, rest: true, connectionHeaders: ['x-identity'], ...options },
  });
}

export const EACH_API = Object.entries(APIS) as [string, (client: Client) => ReturnType<typeof APIS.REST>][];
