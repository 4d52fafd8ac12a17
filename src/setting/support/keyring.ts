import { createCipheriv, createDecipheriv, randomBytes } from 'node:crypto';
import { GLOBAL, GLOBAL_ID, type Level, toPartnerColumn } from '../model/level';
import { SettingError } from '../model/setting-error';

export interface SettingEncryptionKey {
  /** Stored beside each value. Letters, digits, `_`, `-` and `.`. */
  id: string;
  /** 32 bytes, either raw or written in base64 or hex. */
  key: string | Uint8Array;
}

/** The row that a secret belongs to. Its ciphertext cannot be decrypted in any other row. */
export interface SecretPlace {
  domainId: string;
  level: Level;
  name: string;
}

const CIPHER = 'aes-256-gcm';
const NONCE_BYTES = 12;
const TAG_BYTES = 16;

export class KeyError extends SettingError {
  constructor(message: string) {
    super('INTERNAL_SERVER_ERROR', message);
  }
}

/** Seals a secret as `id:base64(nonce, ciphertext, tag)`. The first key encrypts, and all decrypt. */
export class Keyring {
  // A `#` field, so that logging the options cannot show the keys.
  readonly #keys = new Map<string, Buffer>();

  constructor(keys: readonly SettingEncryptionKey[] = []) {
    for (const [index, { id, key }] of keys.entries()) {
      const which = `Encryption key ${index + 1}`;
      if (typeof id !== 'string' || !/^[\w.-]{1,32}$/.test(id))
        throw new Error(`${which} needs an id of up to 32 letters, digits, _, - or dots.`);
      if (!key) throw new Error(`${which} ("${id}") is empty. Is its variable set?`);
      if (this.#keys.has(id)) throw new Error(`${which} has the id of an earlier one.`);
      const bytes = typeof key === 'string' ? decodeKey(key) : Buffer.from(key);
      if (bytes.length !== 32)
        throw new Error(`${which} must be 32 bytes in base64. Make one with: openssl rand -base64 32`);
      this.#keys.set(id, bytes);
    }
  }

  get isEmpty(): boolean {
    return this.#keys.size === 0;
  }

  isUnderFirstKey(sealed: string): boolean {
    return sealingKeyId(sealed) === this.#keys.keys().next().value;
  }

  seal(text: string, place: SecretPlace): string {
    const [[id, key] = []] = this.#keys;
    if (!key)
      throw new KeyError(`${place.name} is a secret, and no encryption key is set. Set the option encryptionKeys.`);
    const nonce = randomBytes(NONCE_BYTES);
    const cipher = createCipheriv(CIPHER, key, nonce).setAAD(associatedData(place));
    return `${id}:${Buffer.concat([nonce, cipher.update(text), cipher.final(), cipher.getAuthTag()]).toString('base64')}`;
  }

  open(sealed: string, place: SecretPlace): string {
    const id = sealingKeyId(sealed);
    const key = this.#keys.get(id);
    if (!key)
      throw new KeyError(`${place.name} is encrypted under the key "${id}", which is not among the encryption keys.`);
    try {
      const bytes = Buffer.from(sealed.slice(id.length + 1), 'base64');
      const decipher = createDecipheriv(CIPHER, key, bytes.subarray(0, NONCE_BYTES), { authTagLength: TAG_BYTES });
      decipher.setAAD(associatedData(place)).setAuthTag(bytes.subarray(-TAG_BYTES));
      return Buffer.concat([decipher.update(bytes.subarray(NONCE_BYTES, -TAG_BYTES)), decipher.final()]).toString();
    } catch {
      throw new KeyError(
        `${place.name} cannot be decrypted: the key "${id}" is another than it was, or the row was altered.`,
      );
    }
  }
}

/** A key that was read from a file may end in a line break. */
function decodeKey(given: string): Buffer {
  const text = given.trim();
  if (/^[\da-f]{64}$/i.test(text)) return Buffer.from(text, 'hex');
  return Buffer.from(/^[\w+/-]{43}=?$/.test(text) ? text : '', 'base64');
}

const sealingKeyId = (sealed: string): string => sealed.slice(0, Math.max(0, sealed.indexOf(':')));

function associatedData({ domainId, level, name }: SecretPlace): Buffer {
  const place = [level === GLOBAL ? GLOBAL_ID : domainId, toPartnerColumn(level) ?? { level }, name];
  return Buffer.from(JSON.stringify(place));
}
