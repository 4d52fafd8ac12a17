import { randomBytes } from 'node:crypto';
import { existsSync, linkSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { SettingEncryptionKey } from '../index';
import type { Environment } from './environment';

export function resolveEncryptionKeys({ encryptionKeys, production, dataDir }: Environment): SettingEncryptionKey[] {
  if (encryptionKeys) return encryptionKeys;
  if (production) throw new Error('SETTINGS_ENCRYPTION_KEYS is required when NODE_ENV=production.');
  return [{ id: 'generated', key: generatedSecret(dataDir, 'encryption-key') }];
}

/** Returns 32 random bytes in base64. They are made once, and kept in the data folder in a file that only its owner can read. */
export function generatedSecret(dataDir: string, name: string): string {
  const file = join(dataDir, name);
  if (!existsSync(file)) {
    mkdirSync(dataDir, { recursive: true });
    createWhole(file, `${randomBytes(32).toString('base64')}\n`);
  }
  const secret = readFileSync(file, 'utf8').trim();
  if (secret.length < 32)
    throw new Error(`${file} is damaged. Restore it from a backup, or delete it to have a new one made.`);
  return secret;
}

/** Creates the file with its content in one step, so that no other process reads it empty. An existing file is left as it is. */
function createWhole(file: string, content: string): void {
  const draft = `${file}.${randomBytes(6).toString('hex')}`;
  writeFileSync(draft, content, { mode: 0o600, flush: true });
  try {
    linkSync(draft, file);
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'EEXIST') throw error;
  } finally {
    rmSync(draft);
  }
}
