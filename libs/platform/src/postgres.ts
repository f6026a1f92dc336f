import type { ConnectionOptions } from 'node:tls';
import { z } from 'zod';
import { setting } from './config';

const SSL_MODES = ['disable', 'require', 'verify-ca', 'verify-full'] as const;

const TLS: Record<(typeof SSL_MODES)[number], boolean | ConnectionOptions> = {
  disable: false,
  require: { rejectUnauthorized: false },
  'verify-ca': { checkServerIdentity: () => undefined },
  'verify-full': true,
};

/** What the services that use the system database read. */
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

export type PostgresSettings = z.infer<typeof postgresSettings>;

export interface PostgresPool {
  readonly host: string;
  readonly port: number;
  readonly database: string;
  readonly user: string;
  readonly password?: string;
  readonly ssl: boolean | ConnectionOptions;
  readonly schema: string;
  readonly poolSize: number;
}

export function postgresPool(settings: PostgresSettings): PostgresPool {
  return {
    host: settings.POSTGRES_HOST,
    port: settings.POSTGRES_PORT,
    database: settings.NOETL_POSTGRES_DB ?? settings.POSTGRES_DB,
    user: settings.NOETL_USER ?? settings.POSTGRES_USER,
    password: settings.NOETL_PASSWORD ?? settings.POSTGRES_PASSWORD,
    ssl: TLS[settings.POSTGRES_SSLMODE],
    schema: settings.NOETL_SCHEMA,
    poolSize: settings.NOETL_SYSTEM_POOL_SIZE,
  };
}
