import { sql, type Kysely } from 'kysely';

export async function up(db: Kysely<unknown>, schema: string): Promise<void> {
  await sql`ALTER TABLE ${sql.id(schema)}.execution ADD COLUMN caller text`.execute(db);
}
