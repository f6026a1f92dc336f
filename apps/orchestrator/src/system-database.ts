import { Database, isOutage, migrate } from '@noetl/db';
import { postgresPool, type Logger, type PostgresSettings } from '@noetl/platform';
import type { Credential } from '@noetl/runner';
import { setTimeout as sleep } from 'node:timers/promises';

const RETRY_MS = 250;
const ATTEMPTS_PER_WARNING = 40;

/** A new pool of connections. */
export function openDatabase(settings: PostgresSettings): Database {
  return new Database(postgresPool(settings));
}

/** The system database as a task would be given it. */
export function systemCredential(settings: PostgresSettings): Credential {
  const { host, port, database, user, password = null } = postgresPool(settings);
  return {
    name: 'system',
    type: 'postgres',
    data: { host, port, database, user, password, sslmode: settings.POSTGRES_SSLMODE },
  };
}

/** Waits for as long as Postgres is away. A refusal, such as of the password, is final. */
export async function migrateWhenReachable(db: Database, logger: Pick<Logger, 'warn'>): Promise<void> {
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
