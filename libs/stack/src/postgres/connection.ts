import type { Client } from 'pg';
import { LOOPBACK } from '../ports';

const CONNECT_TIMEOUT_MS = 10_000;

/** Whether the environment names a server of the user's own. */
export function namesPostgres(env: NodeJS.ProcessEnv): boolean {
  return ['HOST', 'PORT', 'DB', 'USER', 'PASSWORD'].some((name) => env[`POSTGRES_${name}`]);
}

/** The system database that the environment names. */
export function postgresUrl(env: NodeJS.ProcessEnv): string {
  const host = env['POSTGRES_HOST'] || LOOPBACK;
  const address = `${host.includes(':') ? `[${host}]` : encodeURIComponent(host)}:${env['POSTGRES_PORT'] || 5432}`;
  const user = encodeURIComponent(env['NOETL_USER'] || env['POSTGRES_USER'] || 'noetl');
  const password = encodeURIComponent(env['NOETL_PASSWORD'] || env['POSTGRES_PASSWORD'] || '');
  const database = encodeURIComponent(env['NOETL_POSTGRES_DB'] || env['POSTGRES_DB'] || 'noetl');
  if (!URL.canParse(`postgresql://${address}`)) {
    throw new Error('POSTGRES_HOST must be a host name, and POSTGRES_PORT a port');
  }
  const url = new URL(`postgresql://${user}:${password}@${address}/${database}`);
  if (env['POSTGRES_SSLMODE']) url.searchParams.set('sslmode', env['POSTGRES_SSLMODE']);
  return url.href;
}

/** The variables that lead an orchestrator to a database. */
export function postgresVariables(
  url: string,
): Record<`POSTGRES_${'HOST' | 'PORT' | 'DB' | 'USER' | 'PASSWORD' | 'SSLMODE'}`, string> {
  const { hostname, port, pathname, username, password, searchParams } = new URL(url);
  return {
    POSTGRES_HOST: decodeURIComponent(hostname).replace(/^\[|\]$/g, ''),
    POSTGRES_PORT: port || '5432',
    POSTGRES_DB: decodeURIComponent(pathname.slice(1)),
    POSTGRES_USER: decodeURIComponent(username),
    POSTGRES_PASSWORD: decodeURIComponent(password),
    POSTGRES_SSLMODE: searchParams.get('sslmode') ?? '',
  };
}

export async function withClient<T>(url: string, use: (client: Client) => Promise<T>): Promise<T> {
  const pg = await import('pg');
  const address = new URL(url);
  // Otherwise the driver reads every `sslmode` as `verify-full`.
  address.searchParams.set('uselibpqcompat', 'true');
  const client = new pg.Client({
    connectionString: address.href,
    connectionTimeoutMillis: CONNECT_TIMEOUT_MS,
  });
  // A lost connection also fails the query in hand, which is where it is reported.
  client.on('error', () => undefined);
  await client.connect();
  return use(client).finally(() => client.end());
}
