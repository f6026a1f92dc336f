import { existsSync, rmSync } from 'node:fs';
import { chmod, mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { freePort, LOOPBACK } from '../ports';
import type { EmbeddedServer } from '../processes/embedded-server';
import { Supervised, type Oversight, type SupervisedProgram } from '../processes/supervised';
import { binariesPackage, usableBinaries } from './binaries';
import { createDataFolder, onDataFolder, type Installation } from './data-folder';
import { serverAccount } from './server-account';

export interface EmbeddedPostgresOptions extends Oversight {
  /** The superuser's password. A data folder keeps the one that it was first started with. */
  readonly password: string;
  /** Where the data lives on after `stop`; no other server may use it. Without it, the data is temporary. */
  readonly dataDirectory?: string;
  /** A free one by default. */
  readonly port?: number;
  /** Server settings, such as `fsync`. */
  readonly settings?: Readonly<Record<string, string>>;
  /** The folder of the package with the binaries; by default the installed one. */
  readonly binaries?: string;
}

const BASE_SETTINGS = { listen_addresses: LOOPBACK, unix_socket_directories: '', timezone: 'UTC' };
/** Not `ERROR`: that is a client's business, and may quote its data. */
const TROUBLE = /\] (FATAL|PANIC): {2}(?!terminating connection|the database system is)/;

/**
 * Runs a real Postgres server on loopback, and restarts it if it dies.
 * Its URL logs in to the database `postgres` as the superuser.
 */
export async function startEmbeddedPostgres(options: EmbeddedPostgresOptions): Promise<EmbeddedServer> {
  const account = await serverAccount();
  // Root's own temporary folder may be closed to the account.
  const scratch = await mkdtemp(join(account ? '/tmp' : tmpdir(), 'noetl-postgres-'));
  const removeScratch = (): Promise<void> => rm(scratch, { recursive: true, force: true, maxRetries: 3 });
  try {
    await chmod(scratch, 0o711);
    const folder = resolve(options.dataDirectory ?? join(scratch, 'data'));
    const bin = await usableBinaries(options.binaries ?? binariesPackage(), scratch, account);
    const installation = { bin, scratch, account };
    if (!existsSync(join(folder, 'PG_VERSION')))
      await createDataFolder(installation, folder, options.password);

    const port = options.port || (await freePort());
    const settings = { ...BASE_SETTINGS, ...options.settings, port: `${port}` };
    const server = new Supervised(postgresProgram(installation, folder, settings), options);
    await server.start();
    return {
      url: `postgresql://postgres:${encodeURIComponent(options.password)}@${LOOPBACK}:${port}/postgres`,
      process: server,
      stop: () => server.stop().then(removeScratch),
    };
  } catch (error) {
    await removeScratch();
    throw error;
  }
}

function postgresProgram(
  installation: Installation,
  folder: string,
  settings: Readonly<Record<string, string>>,
): SupervisedProgram {
  const flags = Object.entries(settings).flatMap(([name, value]) => ['-c', `${name}=${value}`]);
  return {
    name: 'postgres',
    ...onDataFolder(installation, folder, 'postgres', flags),
    // Postgres would take a zombie, or a stranger with the same pid, for a live server. Its shared
    // memory still keeps it from starting while any process of an earlier server remains.
    beforeLaunch: () => rmSync(join(folder, 'postmaster.pid'), { force: true }),
    readyText: 'ready to accept connections',
    logLine: (line) => (TROUBLE.test(line) ? `postgres: ${line}` : undefined),
    // To Postgres, SIGINT means: end all sessions, then stop cleanly.
    stopSignal: 'SIGINT',
    graceMs: 30_000,
  };
}
