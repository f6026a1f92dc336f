import { require as requireTypeScript } from 'tsx/cjs/api';
import { POSTGRES_URL_VARIABLE } from '../postgres/shared-server';
import type * as Postgres from '../postgres/start-postgres';
import { runningServers } from './running-servers';

export default async function startServers(): Promise<void> {
  // Jest resolves the workspace's aliases in tests, but not in its global set-up.
  const { startPostgres } = requireTypeScript('../postgres/start-postgres', __filename) as typeof Postgres;
  const postgres = await startPostgres();
  runningServers.push(postgres);
  process.env[POSTGRES_URL_VARIABLE] = postgres.url;
}
