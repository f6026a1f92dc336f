import { sql } from 'kysely';
import type { Ciphertext } from './credential-rows';
import type { Database } from './database';

const COLUMNS = ['key', 'key_id', 'data_encrypted'] as const;
const NOW = sql<Date>`now()`;
/** A stale value is kept a while, since a run that holds its seal renews it from the same row. */
const ABANDONED = sql<Date>`now() - interval '7 days'`;

export interface KeychainRow extends Ciphertext {
  readonly key: string;
}

/** Fetched tokens and secrets, encrypted, and who is fetching which. */
export class KeychainRows {
  constructor(private readonly db: Database) {}

  read(key: string): Promise<(KeychainRow & { isFresh: boolean }) | undefined> {
    return this.db.query
      .selectFrom('keychain')
      .select(COLUMNS)
      .where('key_id', 'is not', null)
      .select(sql<boolean>`stale_at > now()`.as('isFresh'))
      .where('key', '=', key)
      .$narrowType<Ciphertext>()
      .executeTakeFirst();
  }

  /** Takes or extends the right to fetch a value, unless it is fresh or another holder is still at it. */
  async hold(key: string, holder: string, seconds: number): Promise<boolean> {
    const hold = { holder, held_until: sql<Date>`now() + make_interval(secs => ${seconds})` };
    const held = await this.db.query
      .insertInto('keychain')
      .values({ key, ...hold })
      .onConflict((conflict) =>
        conflict
          .column('key')
          .doUpdateSet(hold)
          .where('keychain.stale_at', '<=', NOW)
          .where((is) => is.or([is('keychain.holder', '=', holder), is('keychain.held_until', '<=', NOW)])),
      )
      .returning('key')
      .executeTakeFirst();
    return held !== undefined;
  }

  /** Ends a hold, with the value if there is one. A holder that has been replaced changes nothing. */
  async release(key: string, holder: string, value?: Ciphertext & { stale_at: Date }): Promise<void> {
    await this.db.query
      .updateTable('keychain')
      .set({ ...value, holder: null, held_until: NOW })
      .where('key', '=', key)
      .where('holder', '=', holder)
      .execute();
  }

  async deleteAbandoned(): Promise<void> {
    await this.db.query
      .deleteFrom('keychain')
      .where('stale_at', '<', ABANDONED)
      .where('held_until', '<=', NOW)
      .execute();
  }

  notUnder(keyId: string): Promise<KeychainRow[]> {
    return this.db.query
      .selectFrom('keychain')
      .select(COLUMNS)
      .where('key_id', '<>', keyId)
      .$narrowType<Ciphertext>()
      .execute();
  }

  /** Without a ciphertext it empties the row. One that has changed since it was read is left alone. */
  async replace(read: KeychainRow, ciphertext?: Ciphertext): Promise<void> {
    await this.db.query
      .updateTable('keychain')
      .set(ciphertext ?? { key_id: null, data_encrypted: null, stale_at: NOW })
      .where('key', '=', read.key)
      .where('data_encrypted', '=', read.data_encrypted)
      .execute();
  }
}
