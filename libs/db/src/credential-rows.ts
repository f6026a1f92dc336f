import { sql, type Selectable } from 'kysely';
import { storableText, type Database } from './database';
import type { CredentialTable } from './tables';

export type CredentialRow = Selectable<CredentialTable>;
export type Ciphertext = Pick<CredentialRow, 'key_id' | 'data_encrypted'>;

export interface CredentialFilter {
  readonly type?: string;
  /** Part of a name, a description or a tag, in any case. */
  readonly q?: string;
}

/** Stored credentials. Their data comes and goes encrypted. */
export class CredentialRows {
  constructor(private readonly db: Database) {}

  /** One that has this name already keeps its id. */
  save(row: Omit<CredentialRow, 'created_at' | 'updated_at'>): Promise<CredentialRow> {
    const { id, name, ...changes } = row;
    return this.db.query
      .insertInto('credential')
      .values(row)
      .onConflict((conflict) => conflict.column('name').doUpdateSet({ ...changes, updated_at: sql`now()` }))
      .returningAll()
      .executeTakeFirstOrThrow();
  }

  list({ type, q }: CredentialFilter = {}): Promise<CredentialRow[]> {
    let rows = this.db.query.selectFrom('credential').selectAll().orderBy('name');
    if (type) rows = rows.where('type', '=', storableText(type));
    if (q) {
      const text = sql`concat_ws(' ', name, description, array_to_string(tags, ' '))`;
      rows = rows.where(sql<boolean>`strpos(lower(${text}), lower(${storableText(q)})) > 0`);
    }
    return rows.execute();
  }

  named(name: string): Promise<CredentialRow | undefined> {
    return this.db.query
      .selectFrom('credential')
      .selectAll()
      .where('name', '=', storableText(name))
      .executeTakeFirst();
  }

  withId(id: string): Promise<CredentialRow | undefined> {
    return this.db.query.selectFrom('credential').selectAll().where('id', '=', id).executeTakeFirst();
  }

  async delete(id: string): Promise<void> {
    await this.db.query.deleteFrom('credential').where('id', '=', id).execute();
  }

  /** False if the row has changed since it was read, so that a newer secret is never overwritten. */
  async reencrypt(read: CredentialRow, ciphertext: Ciphertext): Promise<boolean> {
    const { numUpdatedRows } = await this.db.query
      .updateTable('credential')
      .set(ciphertext)
      .where('id', '=', read.id)
      .where('data_encrypted', '=', read.data_encrypted)
      .executeTakeFirstOrThrow();
    return numUpdatedRows > 0n;
  }
}
