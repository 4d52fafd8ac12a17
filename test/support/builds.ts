import type { SettingDefinition, SettingModuleOptions } from '../../src';
import { createDatabase } from './database';
import { type HostOptions, startHost } from './host';

export const encryptionKeys = [{ id: 'k', key: Buffer.alloc(32, 'k') }];

/** A new database, and a way to start builds of one application on it. They have no GraphQL unless they ask for it. */
export async function deployment() {
  const database = await createDatabase();
  const start = (settings: SettingDefinition[], options: SettingModuleOptions = {}, more: HostOptions = {}) =>
    startHost({ database, settings, options: { encryptionKeys, graphql: false, ...options }, ...more });
  return { database, start };
}
