import { mkdir, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { freePort, LOOPBACK } from '../ports';
import type { EmbeddedServer } from '../processes/embedded-server';
import { Supervised, type Oversight } from '../processes/supervised';
import { findNatsServer } from './find-nats-server';

export interface EmbeddedNatsOptions extends Oversight {
  /** JetStream keeps its store in the folder `jetstream` below this one. */
  readonly directory: string;
  /** Of the user `noetl`. Without one, anybody on this machine may connect. */
  readonly password?: string;
  /** A free one by default. */
  readonly port?: number;
  /** Says where to look for `nats-server`. */
  readonly env?: NodeJS.ProcessEnv;
}

const USER = 'noetl';
const TROUBLE = /\[(ERR|FTL)\]/;

/** Runs a real NATS server with JetStream on loopback, and restarts it if it dies. */
export async function startEmbeddedNats(options: EmbeddedNatsOptions): Promise<EmbeddedServer> {
  const { directory, password } = options;
  const program = await findNatsServer(options);
  const address = `${LOOPBACK}:${options.port || (await freePort())}`;
  const authorization = password === undefined ? undefined : { user: USER, password };

  await mkdir(directory, { recursive: true, mode: 0o700 });
  // In a file, because every user can read a command line.
  const settings = JSON.stringify({ listen: address, authorization }, null, 2);
  await writeFile(join(directory, 'nats.conf'), settings, { mode: 0o600 });

  const server = new Supervised(
    {
      name: 'nats',
      commandLine: [program, '--config', 'nats.conf', '--jetstream', '--store_dir', '.'],
      options: { cwd: directory, env: { PATH: process.env['PATH'] } },
      readyText: 'Server is ready',
      logLine: (line) => (TROUBLE.test(line) ? `nats: ${line}` : undefined),
      stopSignal: 'SIGINT',
      graceMs: 10_000,
    },
    options,
  );
  await server.start();
  const login = password === undefined ? '' : `${USER}:${encodeURIComponent(password)}@`;
  return { url: `nats://${login}${address}`, process: server, stop: () => server.stop() };
}
