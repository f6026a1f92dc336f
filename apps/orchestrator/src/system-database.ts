import { Database, isOutage, migrate, type DatabaseSettings } from '@noetl/db';
import { setting, type Logger } from '@noetl/platform';
import type { Credential } from '@noetl/runner';
import { setTimeout as sleep } from 'node:timers/promises';
import { z } from 'zod';

const SSL_MODES = ['disable', 'require', 'verify-ca', 'verify-full'] as const;

const TLS: Record<(typeof SSL_MODES)[number], DatabaseSettings['ssl']> = {
  disable: false,
  require: { rejectUnauthorized: false },
  'verify-ca': { checkServerIdentity: () => undefined },
  'verify-full': true,
};

const RETRY_MS = 250;
const ATTEMPTS_PER_WARNING = 40;

export const postgresSettings = z.object({
  POSTGRES_HOST: setting.text.default('127.0.0.1'),
  POSTGRES_PORT: setting.port.default(5432),
  POSTGRES_DB: setting.text.default('noetl'),
  POSTGRES_USER: setting.text.default('noetl'),
  POSTGRES_PASSWORD: setting.text.optional(),
  POSTGRES_SSLMODE: z.enum(SSL_MODES, { error: `must be one of ${SSL_MODES.join(', ')}` }).default('disable'),
  NOETL_POSTGRES_DB: setting.text.optional(),
  NOETL_USER: setting.text.optional(),
  NOETL_PASSWORD: setting.text.optional(),
  NOETL_SCHEMA: z
    .string()
    .regex(/^\w{1,63}$/, 'must be a name of up to 63 letters, digits and underscores')
    .default('noetl'),
  NOETL_SYSTEM_POOL_SIZE: setting.count.default(6),
});

type PostgresSettings = z.infer<typeof postgresSettings>;

/** A new pool of connections. */
export function openDatabase(settings: PostgresSettings): Database {
  return new Database({
    ...loginOf(settings),
    ssl: TLS[settings.POSTGRES_SSLMODE],
    schema: settings.NOETL_SCHEMA,
    poolSize: settings.NOETL_SYSTEM_POOL_SIZE,
  });
}

/** The system database as a task would be given it. */
export function systemCredential(settings: PostgresSettings): Credential {
  const { password = null, ...login } = loginOf(settings);
  return {
    name: 'system',
    type: 'postgres',
    data: { ...login, password, sslmode: settings.POSTGRES_SSLMODE },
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

function loginOf(settings: PostgresSettings): {
  host: string;
  port: number;
  database: string;
  user: string;
  password?: string;
} {
  return {
    host: settings.POSTGRES_HOST,
    port: settings.POSTGRES_PORT,
    database: settings.NOETL_POSTGRES_DB ?? settings.POSTGRES_DB,
    user: settings.NOETL_USER ?? settings.POSTGRES_USER,
    password: settings.NOETL_PASSWORD ?? settings.POSTGRES_PASSWORD,
  };
}
