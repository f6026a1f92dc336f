import { sql, type Kysely } from 'kysely';

export async function up(db: Kysely<unknown>, schema: string): Promise<void> {
  await sql`
    CREATE TABLE ${sql.id(schema)}.keychain (
      key text PRIMARY KEY,
      key_id text,
      data_encrypted bytea,
      stale_at timestamptz NOT NULL DEFAULT now(),
      holder text,
      held_until timestamptz NOT NULL DEFAULT now()
    )
  `.execute(db);
  await sql`CREATE INDEX ON ${sql.id(schema)}.keychain (stale_at)`.execute(db);
}
