import { startEmbeddedPostgres, type EmbeddedServer } from '@noetl/stack';
import { randomUUID } from 'node:crypto';
import type { TestServer } from '../server';
import { dockerAnswers, startContainerPostgres } from './container-postgres';
import { pooledIfAsked } from './pgbouncer';

const DISPOSABLE = { fsync: 'off', full_page_writes: 'off', max_connections: '300' };

/**
 * A disposable server: in a container where Docker runs, and from the embedded binaries elsewhere.
 * Its URL logs in to the database `postgres` as the superuser, through PgBouncer if that is asked for.
 */
export async function startPostgres(): Promise<TestServer> {
  const start = (await dockerAnswers())
    ? startContainerPostgres(randomUUID(), DISPOSABLE)
    : startLocalPostgres();
  return pooledIfAsked(await start);
}

/** A disposable server whose process is within reach. */
export function startLocalPostgres(): Promise<EmbeddedServer> {
  return startEmbeddedPostgres({ password: randomUUID(), settings: DISPOSABLE });
}
