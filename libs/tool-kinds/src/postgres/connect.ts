import { readFile } from 'node:fs/promises';
import { createConnection } from 'node:net';
import type { ConnectionOptions } from 'node:tls';
import { ToolError } from '@noetl/runner';
import { Client } from 'pg';
import { interruptible } from '../sql/deadline';
import type { ConnectionSettings } from './connection-settings';

const CANCEL_REQUEST_CODE = 80877102;
const CANCEL_TIMEOUT_MS = 2000;

/** Logs in, with TLS as libpq's `sslmode` describes it. */
export async function connect(settings: ConnectionSettings, signal: AbortSignal): Promise<Client> {
  if (settings.sslmode === 'disable' || isSocketFolder(settings.host)) return logIn(settings, false, signal);
  try {
    return await logIn(settings, await tlsOptions(settings), signal);
  } catch (error) {
    const tlsOptional = settings.sslmode === 'prefer' || settings.sslmode === 'allow';
    if (tlsOptional && refusedTls(error)) return logIn(settings, false, signal);
    throw error;
  }
}

/** Asks the server to stop a client's query. The request needs no login, and PgBouncer passes it on. */
export function requestCancel(client: Client): Promise<void> {
  const { host, port, processID, secretKey } = client as Client & { processID: number; secretKey: number };
  const request = Buffer.alloc(16);
  [request.length, CANCEL_REQUEST_CODE, processID, secretKey].forEach((field, index) =>
    request.writeInt32BE(field, index * 4),
  );
  const socket = createConnection(
    isSocketFolder(host) ? { path: `${host}/.s.PGSQL.${port}` } : { host, port },
  );
  const giveUp = (): void => void socket.destroy();
  socket.on('error', giveUp).setTimeout(CANCEL_TIMEOUT_MS, giveUp).resume().write(request);
  return new Promise((resolve) => socket.on('close', () => resolve()));
}

async function logIn(
  settings: ConnectionSettings,
  ssl: ConnectionOptions | false,
  signal: AbortSignal,
): Promise<Client> {
  const { host, port, user, database, options } = settings;
  const client = new Client({
    host,
    port,
    user,
    database,
    options,
    ssl,
    // Given anything but a function, the driver would try PGPASSWORD and ~/.pgpass.
    password: () => settings.password ?? missingPassword(),
    application_name: settings.applicationName ?? 'noetl',
    keepAlive: true,
  });
  const hangUp = (): void => void client.connection.stream.destroy();
  // Without a listener, the end of a connection would be an uncaught exception.
  client.on('error', hangUp);
  try {
    await interruptible(signal, hangUp, () => client.connect());
    return client;
  } catch (error) {
    hangUp();
    throw error;
  }
}

function missingPassword(): never {
  throw new ToolError('The server asks for a password, and there is none (db_password)', { kind: 'auth' });
}

function isSocketFolder(host: string): boolean {
  return host.startsWith('/');
}

/** The server has no TLS, or its rules admit this user only without it. */
function refusedTls(error: unknown): boolean {
  const { message, code } = error as NodeJS.ErrnoException;
  return code === '28000' || message.includes('does not support SSL');
}

async function tlsOptions(settings: ConnectionSettings): Promise<ConnectionOptions> {
  const { sslmode } = settings;
  const [ca, cert, key] = await Promise.all(
    (['sslrootcert', 'sslcert', 'sslkey'] as const).map((field) => readPem(field, settings[field])),
  );
  if (sslmode === 'verify-full') return { ca, cert, key };
  const rejectUnauthorized = sslmode === 'verify-ca' || (sslmode === 'require' && ca !== undefined);
  return { ca, cert, key, rejectUnauthorized, checkServerIdentity: () => undefined };
}

async function readPem(field: string, source: string | undefined): Promise<string | undefined> {
  if (source === undefined || source.includes('-----BEGIN')) return source;
  try {
    return await readFile(source, 'utf8');
  } catch {
    throw new ToolError(`${field} is neither PEM text nor the path of a readable file`);
  }
}
