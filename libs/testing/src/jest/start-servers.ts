import { POSTGRES_URL_VARIABLE } from '../postgres/shared-server';
import { startPostgres } from '../postgres/start-postgres';
import { runningServers } from './running-servers';

export default async function startServers(): Promise<void> {
  const postgres = await startPostgres();
  runningServers.push(postgres);
  process.env[POSTGRES_URL_VARIABLE] = postgres.url;
}
