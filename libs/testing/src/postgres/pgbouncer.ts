import {
  freePort,
  installedProgram,
  LOOPBACK,
  postgresVariables,
  Supervised,
  Teardown,
  unpackDebianPackages,
} from '@noetl/stack';
import { readdirSync } from 'node:fs';
import { chmod, mkdtemp, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { delimiter, join } from 'node:path';
import type { TestServer } from '../server';

/** PgBouncer and those of its libraries that a minimal system lacks. */
const DEBIAN_PACKAGES = ['pgbouncer', 'libc-ares2', 'libevent-2.1-7'];

/** The server as it is, or behind PgBouncer if `NOETL_TEST_PGBOUNCER` is 1. */
export function pooledIfAsked(server: TestServer): Promise<TestServer> {
  return process.env['NOETL_TEST_PGBOUNCER'] === '1' ? behindPgBouncer(server) : Promise.resolve(server);
}

/** The server, reached through PgBouncer in transaction mode. Stopping the one stops both. */
export function behindPgBouncer(server: TestServer): Promise<TestServer> {
  return Teardown.onFailure(async (teardown) => {
    teardown.add(() => server.stop());
    const { program, env } = findPgBouncer();
    const folder = await mkdtemp(join(tmpdir(), 'noetl-pgbouncer-'));
    teardown.add(() => rm(folder, { recursive: true }));
    const port = await freePort();
    await configure(folder, server.url, port);

    // It refuses to stay root, and reads its users after it has changed.
    const asUser = process.getuid?.() === 0 ? ['--user=nobody'] : [];
    if (asUser.length > 0) await chmod(folder, 0o711);
    const pooler = new Supervised({
      name: 'pgbouncer',
      commandLine: [program, ...asUser, 'pgbouncer.ini'],
      options: { cwd: folder, env },
      readyText: 'process up',
      stopSignal: 'SIGTERM',
      graceMs: 1000,
    });
    await pooler.start();
    teardown.add(() => pooler.stop());
    const url = Object.assign(new URL(server.url), { host: `${LOOPBACK}:${port}` });
    return { url: url.href, stop: () => teardown.run() };
  });
}

function findPgBouncer(): { program: string; env: NodeJS.ProcessEnv } {
  const installed = installedProgram('pgbouncer');
  if (installed) return { program: installed, env: {} };
  try {
    const root = unpackDebianPackages(DEBIAN_PACKAGES);
    const libraries = readdirSync(join(root, 'usr/lib')).map((name) => join(root, 'usr/lib', name));
    return { program: join(root, 'usr/sbin/pgbouncer'), env: { LD_LIBRARY_PATH: libraries.join(delimiter) } };
  } catch (cause) {
    throw new Error(
      'These tests need PgBouncer: run `apt-get install pgbouncer` or `brew install pgbouncer`',
      {
        cause,
      },
    );
  }
}

async function configure(folder: string, serverUrl: string, port: number): Promise<void> {
  const { POSTGRES_HOST, POSTGRES_PORT, POSTGRES_USER, POSTGRES_PASSWORD } = postgresVariables(serverUrl);
  const settings = `[databases]
* = host=${POSTGRES_HOST} port=${POSTGRES_PORT} auth_user=${POSTGRES_USER}

[pgbouncer]
listen_addr = ${LOOPBACK}
listen_port = ${port}
unix_socket_dir =
pool_mode = transaction
auth_type = scram-sha-256
auth_file = users.txt
max_client_conn = 900
default_pool_size = 50
; Each transaction gets another session if there is one, which exposes code that relies on having its own.
server_round_robin = 1
server_idle_timeout = 5
server_login_retry = 1
log_connections = 0
log_disconnections = 0
`;
  await writeFile(join(folder, 'pgbouncer.ini'), settings);
  await writeFile(join(folder, 'users.txt'), `"${POSTGRES_USER}" "${POSTGRES_PASSWORD}"\n`);
}
