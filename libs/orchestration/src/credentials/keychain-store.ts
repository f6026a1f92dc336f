import { KeychainRows, type Ciphertext, type Database } from '@noetl/db';
import { KEYCHAIN_HOLD_SECONDS, ServiceError, type KeychainClaim } from '@noetl/messaging';
import type { Fetched } from '@noetl/runner';
import { parseJson, stringifyJson } from '@noetl/template';
import type { Keyring } from './keyring';

/** Keeps what workers fetch, and lets one of them at a time fetch what is missing or stale. */
export class KeychainStore {
  readonly #rows: KeychainRows;

  constructor(
    db: Database,
    private readonly keyring: Keyring,
  ) {
    this.#rows = new KeychainRows(db);
  }

  async claim(key: string, holder: string): Promise<KeychainClaim> {
    const row = await this.#rows.read(key);
    const fetched = row && this.#decrypt(key, row);
    if (row?.isFresh && fetched) return { status: 'fresh', fetched };
    if (row && !fetched) await this.#rows.replace(row);
    const isGranted = await this.#rows.hold(key, holder, KEYCHAIN_HOLD_SECONDS);
    return isGranted ? { status: 'granted', stale: fetched } : { status: 'taken' };
  }

  async release(key: string, holder: string, fetched?: Fetched): Promise<void> {
    const value = fetched && { ...this.#encrypt(key, fetched), stale_at: new Date(fetched.staleAt) };
    await this.#rows.release(key, holder, value);
    await this.#rows.deleteAbandoned();
  }

  async rotate(): Promise<void> {
    for (const row of await this.#rows.notUnder(this.keyring.currentId)) {
      const fetched = this.#decrypt(row.key, row);
      await this.#rows.replace(row, fetched && this.#encrypt(row.key, fetched));
    }
  }

  #encrypt(key: string, fetched: Fetched): Ciphertext {
    return this.keyring.encrypt(labelOf(key), stringifyJson(fetched));
  }

  /** Unlike a credential, a value that cannot be read can be fetched again. */
  #decrypt(key: string, ciphertext: Ciphertext): Fetched | undefined {
    try {
      return parseJson(this.keyring.decrypt(labelOf(key), ciphertext)) as unknown as Fetched;
    } catch (error) {
      if (error instanceof ServiceError) return undefined;
      throw error;
    }
  }
}

/** No credential's name has a line break, so the two tables' ciphertexts cannot be swapped. */
function labelOf(key: string): string {
  return `keychain\n${key}`;
}
