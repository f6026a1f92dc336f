import { join } from 'node:path';
import type { SettledState } from './data/settle-state';
import { natsUrl } from './nats/connection';
import { startEmbeddedNats } from './nats/embedded-nats';
import { namesPostgres, postgresUrl } from './postgres/connection';
import { ensureDemoDatabase, ensureSystemDatabase, type PostgresCredential } from './postgres/databases';
import { startEmbeddedPostgres } from './postgres/embedded-postgres';
import type { EmbeddedServer } from './processes/embedded-server';
import type { Oversight } from './processes/supervised';

export interface ServerContext extends Oversight {
  readonly dataDirectory: string;
  readonly env: NodeJS.ProcessEnv;
  readonly state: SettledState;
  /** Takes charge of an embedded server as soon as it runs. */
  readonly adopt: (name: 'postgres' | 'nats', server: EmbeddedServer) => void;
}

/** The URL of the system database, on the user's own server or on an embedded one. */
export async function providePostgres(context: ServerContext): Promise<string> {
  const { dataDirectory, env, state, adopt, ...oversight } = context;
  if (namesPostgres(env)) return postgresUrl(env);
  const server = await startEmbeddedPostgres({
    ...oversight,
    dataDirectory: join(dataDirectory, 'postgres'),
    password: state.postgresPassword,
    port: state.ports.postgres,
    settings: { fsync: 'on', max_connections: '300' },
  });
  adopt('postgres', server);
  return ensureSystemDatabase(server.url);
}

export async function provideNats(context: ServerContext): Promise<string> {
  const { dataDirectory, env, state, adopt, ...oversight } = context;
  if (env['NATS_URL']) return natsUrl(env);
  const server = await startEmbeddedNats({
    ...oversight,
    env,
    directory: join(dataDirectory, 'nats'),
    password: state.natsPassword,
    port: state.ports.nats,
  });
  adopt('nats', server);
  return server.url;
}

/** The stack works without it, so a server that refuses it only earns a line in the log. */
export async function provideDemo(
  systemUrl: string,
  { env, state, onLog }: ServerContext,
): Promise<PostgresCredential | undefined> {
  // The user's own server may be shared by several stacks.
  const name = namesPostgres(env) ? `noetl_demo_${state.id}` : 'demo';
  try {
    return await ensureDemoDatabase(systemUrl, name, state.demoPassword);
  } catch (error) {
    const { message, code } = error as NodeJS.ErrnoException;
    onLog?.(`Going on without the demo database: ${message || code}`);
    return undefined;
  }
}
