import { Migrator, sql, type Kysely, type Migration } from 'kysely';
import { setTimeout as sleep } from 'node:timers/promises';
import { isOutage, type Database } from './database';
import * as executions from './migrations/001-executions';
import * as eventView from './migrations/002-event-view';
import * as callers from './migrations/003-callers';
import * as keychain from './migrations/004-keychain';
import * as metrics from './migrations/005-metrics';
import * as waiting from './migrations/006-waiting';
import * as triggers from './migrations/007-triggers';
import * as appendEvents from './migrations/008-append-events';

/** In order. One that has been released never changes. */
const MIGRATIONS: Readonly<Record<string, { up: (db: Kysely<unknown>, schema: string) => Promise<void> }>> = {
  '001-executions': executions,
  '002-event-view': eventView,
  '003-callers': callers,
  '004-keychain': keychain,
  '005-metrics': metrics,
  '006-waiting': waiting,
  '007-triggers': triggers,
  '008-append-events': appendEvents,
};

const RETRY_MS = 250;
const ATTEMPTS_PER_WARNING = 40;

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

/** Waits for as long as Postgres is away. A refusal, such as of the password, is final. */
export async function migrateWhenReachable(
  db: Database,
  logger: { warn(message: string, fields: object): void },
): Promise<void> {
  for (let attempt = 0; ; attempt += 1) {
    try {
      return await migrate(db);
    } catch (error) {
      if (!isOutage(error)) throw error;
      const { message, code } = error as NodeJS.ErrnoException;
      if (attempt % ATTEMPTS_PER_WARNING === 0)
        logger.warn('waiting for Postgres', { reason: message || code });
      await sleep(RETRY_MS);
    }
  }
}
