import { Migrator, sql, type Kysely, type Migration } from 'kysely';
import type { Database } from './database';
import * as executions from './migrations/001-executions';
import * as eventView from './migrations/002-event-view';
import * as callers from './migrations/003-callers';
import * as keychain from './migrations/004-keychain';

/** In order. One that has been released never changes. */
const MIGRATIONS: Readonly<Record<string, { up: (db: Kysely<unknown>, schema: string) => Promise<void> }>> = {
  '001-executions': executions,
  '002-event-view': eventView,
  '003-callers': callers,
  '004-keychain': keychain,
};

/** Brings the schema up to date, in one transaction. Replicas that start together take turns. */
export async function migrate({ query, schema }: Database): Promise<void> {
  const migrations = Object.entries(MIGRATIONS).map(([name, { up }]): [string, Migration] => [
    name,
    { up: (db) => up(db, schema) },
  ]);
  const provider = { getMigrations: () => Promise.resolve(Object.fromEntries(migrations)) };

  // The transaction is opened here, so that it also covers the making of the migrator's own tables.
  await query
    .withoutPlugins()
    .connection()
    .execute(async (db) => {
      await sql`BEGIN`.execute(db);
      try {
        await sql`SELECT pg_advisory_xact_lock(hashtext(${`noetl.migrate.${schema}`}))`.execute(db);
        const { error } = await new Migrator({
          db,
          provider,
          migrationTableSchema: schema,
          disableTransactions: true,
        }).migrateToLatest();
        if (error) throw error as Error;
        await sql`COMMIT`.execute(db);
      } catch (error) {
        await sql`ROLLBACK`.execute(db);
        throw error;
      }
    });
}
