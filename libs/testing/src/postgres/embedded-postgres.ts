import { spawn, type SpawnOptions } from 'node:child_process';
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { chmod, chown, mkdir, mkdtemp, rm, writeFile } from 'node:fs/promises';
import { createServer, type AddressInfo } from 'node:net';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { binariesPackage, usableBinaries } from './binaries';
import { runProgram, serverAccount, type Account } from './server-account';

export interface PostgresServer {
  /** Logs in to the database `postgres` as its superuser. */
  readonly url: string;
  stop(): Promise<void>;
}

export interface EmbeddedOptions {
  /** The superuser's password. A data folder keeps the one that it was first started with. */
  readonly password: string;
  /** Where the data lives on after `stop`. Without it, the data is temporary. */
  readonly dataDirectory?: string;
  /** A free one by default. */
  readonly port?: number;
  /** Server settings, such as `fsync`. */
  readonly settings?: Readonly<Record<string, string>>;
  /** The folder of the package with the binaries; by default the installed one. */
  readonly binaries?: string;
}

/** What `initdb` and `postgres` are both run with. */
interface Installation {
  readonly bin: string;
  readonly data: string;
  readonly process: Pick<SpawnOptions, 'cwd' | 'env' | 'uid' | 'gid'>;
}

const HOST = '127.0.0.1';
const READY = 'ready to accept connections';
const BASE_SETTINGS = { listen_addresses: HOST, unix_socket_directories: '', timezone: 'UTC' };

/** Runs a real Postgres server on loopback, as a child of this process. */
export async function startEmbeddedPostgres(options: EmbeddedOptions): Promise<PostgresServer> {
  const account = await serverAccount();
  // Root's own temporary folder may be closed to the account.
  const scratch = await mkdtemp(join(account ? '/tmp' : tmpdir(), 'noetl-postgres-'));
  const removeScratch = (): Promise<void> => rm(scratch, { recursive: true, force: true });
  try {
    await chmod(scratch, 0o711);
    const dataDirectory = resolve(options.dataDirectory ?? join(scratch, 'data'));
    const bin = await usableBinaries(options.binaries ?? binariesPackage(), scratch, account);
    const installation = await install(bin, dataDirectory, account);
    if (!existsSync(join(dataDirectory, 'PG_VERSION'))) {
      await initialise(installation, join(scratch, 'password'), options.password, account);
    }
    const port = options.port || (await freePort());
    const shutDown = await launch(installation, { ...BASE_SETTINGS, ...options.settings, port: `${port}` });
    return {
      url: `postgresql://postgres:${encodeURIComponent(options.password)}@${HOST}:${port}/postgres`,
      stop: () => shutDown().then(removeScratch),
    };
  } catch (error) {
    await removeScratch();
    throw error;
  }
}

async function install(bin: string, dataDirectory: string, account?: Account): Promise<Installation> {
  await mkdir(dataDirectory, { recursive: true });
  await chmod(dataDirectory, 0o700);
  if (account) await chown(dataDirectory, account.uid, account.gid);
  return {
    bin,
    // The child starts inside the folder, so by this name it needs no access to the folders above.
    data: account && process.platform === 'linux' ? '/proc/self/cwd' : dataDirectory,
    process: { ...account, cwd: dataDirectory, env: { PATH: process.env['PATH'], LC_ALL: 'C' } },
  };
}

async function initialise(
  installation: Installation,
  passwordFile: string,
  password: string,
  account?: Account,
): Promise<void> {
  await writeFile(passwordFile, password, { mode: 0o600 });
  if (account) await chown(passwordFile, account.uid, account.gid);
  const flags = ['--username=postgres', '--auth=scram-sha-256', '--encoding=UTF8', '--locale=C'];
  await runProgram(
    join(installation.bin, 'initdb'),
    ['-D', installation.data, `--pwfile=${passwordFile}`, ...flags],
    installation.process,
  );
  await rm(passwordFile);
}

/** Resolves, once the server accepts connections, to the function that shuts it down. */
async function launch(
  installation: Installation,
  settings: Readonly<Record<string, string>>,
): Promise<() => Promise<void>> {
  const flags = Object.entries(settings).flatMap(([name, value]) => ['-c', `${name}=${value}`]);
  const server = spawn(join(installation.bin, 'postgres'), ['-D', installation.data, ...flags], {
    ...installation.process,
    stdio: ['ignore', 'ignore', 'pipe'],
  });
  // To Postgres, SIGINT means: end all sessions, then stop cleanly.
  const interrupt = (): void => void server.kill('SIGINT');
  process.once('exit', interrupt);
  const closed = once(server, 'close').finally(() => process.off('exit', interrupt));

  await new Promise<void>((ready, fail) => {
    let log = '';
    const watch = (chunk: Buffer): void => {
      log += chunk.toString();
      if (!log.includes(READY)) return;
      server.stderr.off('data', watch).resume();
      ready();
    };
    server.stderr.on('data', watch);
    closed.then(() => fail(new Error(`Postgres stopped while starting:\n${log}`)), fail);
  });

  return async () => {
    interrupt();
    await closed;
  };
}

async function freePort(): Promise<number> {
  const listener = createServer().listen(0, HOST);
  await once(listener, 'listening');
  const { port } = listener.address() as AddressInfo;
  await once(listener.close(), 'close');
  return port;
}
