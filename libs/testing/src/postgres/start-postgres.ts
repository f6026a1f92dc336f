import { randomUUID } from 'node:crypto';
import { dockerAnswers, startContainerPostgres } from './container-postgres';
import { startEmbeddedPostgres, type PostgresServer } from './embedded-postgres';

const DISPOSABLE = { fsync: 'off', full_page_writes: 'off', max_connections: '300' };

/** A disposable server: in a container where Docker runs, and from the embedded binaries elsewhere. */
export async function startPostgres(): Promise<PostgresServer> {
  const password = randomUUID();
  return (await dockerAnswers())
    ? startContainerPostgres(password, DISPOSABLE)
    : startEmbeddedPostgres({ password, settings: DISPOSABLE });
}
