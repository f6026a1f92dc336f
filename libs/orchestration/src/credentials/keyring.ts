import type { Ciphertext } from '@noetl/db';
import { ServiceError } from '@noetl/messaging';
import { setting } from '@noetl/platform';
import { createCipheriv, createDecipheriv, createHmac, randomBytes } from 'node:crypto';
import { z } from 'zod';

const CIPHER = 'aes-256-gcm';
const NONCE_BYTES = 12;
const TAG_BYTES = 16;
const KEY_RULE = 'must be 32 bytes in base64, as "openssl rand -base64 32" prints them';

const key = z
  .string({ error: KEY_RULE })
  .trim()
  .regex(/^[\w+/-]{43}=?$/)
  .transform((text) => Buffer.from(text, 'base64'));

export const keyringSettings = z.object({
  NOETL_ENCRYPTION_KEY: key,
  NOETL_ENCRYPTION_OLD_KEYS: setting.list.pipe(z.array(key)).default([]),
});

/** Encrypts under the current key, and decrypts under any that it has been given. */
export class Keyring {
  readonly currentId: string;
  readonly #current: Buffer;
  readonly #keys: ReadonlyMap<string, Buffer>;

  constructor(settings: z.infer<typeof keyringSettings>) {
    this.#current = settings.NOETL_ENCRYPTION_KEY;
    this.currentId = idOf(this.#current);
    this.#keys = new Map(
      [this.#current, ...settings.NOETL_ENCRYPTION_OLD_KEYS].map((each) => [idOf(each), each]),
    );
  }

  /** The name is authenticated too, so the ciphertext is of no use in another credential's row. */
  encrypt(name: string, plaintext: string): Ciphertext {
    const nonce = randomBytes(NONCE_BYTES);
    const cipher = createCipheriv(CIPHER, this.#current, nonce).setAAD(Buffer.from(name));
    const parts = [nonce, cipher.update(plaintext), cipher.final(), cipher.getAuthTag()];
    return { key_id: this.currentId, data_encrypted: Buffer.concat(parts) };
  }

  decrypt(name: string, { key_id, data_encrypted: data }: Ciphertext): string {
    const known = this.#keys.get(key_id);
    if (!known) {
      throw new ServiceError(
        'internal',
        `the credential "${name}" is encrypted under a key (id ${key_id}) that is not configured; add that key to NOETL_ENCRYPTION_OLD_KEYS, or save the credential again`,
      );
    }
    try {
      const decipher = createDecipheriv(CIPHER, known, data.subarray(0, NONCE_BYTES), {
        authTagLength: TAG_BYTES,
      })
        .setAAD(Buffer.from(name))
        .setAuthTag(data.subarray(-TAG_BYTES));
      return Buffer.concat([
        decipher.update(data.subarray(NONCE_BYTES, -TAG_BYTES)),
        decipher.final(),
      ]).toString();
    } catch {
      throw new ServiceError(
        'internal',
        `the credential "${name}" has been altered in the database and cannot be decrypted; save it again`,
      );
    }
  }
}

/** The same on every replica, and no clue to the key. */
function idOf(secret: Buffer): string {
  return createHmac('sha256', secret).update('noetl key id').digest('hex').slice(0, 16);
}
