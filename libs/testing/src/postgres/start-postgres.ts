import { startEmbeddedPostgres } from '@noetl/stack';
import { randomUUID } from 'node:crypto';
import { dockerAnswers, startContainerPostgres } from './container-postgres';
import type { TestServer } from '../server';

const DISPOSABLE = { fsync: 'off', full_page_writes: 'off', max_connections: '300' };

/** A disposable server: in a container where Docker runs, and from the embedded binaries elsewhere. */
export async function startPostgres(): Promise<TestServer> {
  const password = randomUUID();
  return (await dockerAnswers())
    ? startContainerPostgres(password, DISPOSABLE)
    : startEmbeddedPostgres({ password, settings: DISPOSABLE });
}
