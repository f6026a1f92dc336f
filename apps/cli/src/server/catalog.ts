import type { CatalogEntry } from '@noetl/messaging';
import type { CatalogName } from '../commands/reference';
import { Refusal } from './server-error';
import type { RequestOptions, Server } from './server';

export function fetchEntry(
  server: Server,
  name: CatalogName,
  options?: RequestOptions,
): Promise<CatalogEntry> {
  return server.post('/catalog/resource', name, options);
}

export function findEntry(
  server: Server,
  name: CatalogName,
  options?: RequestOptions,
): Promise<CatalogEntry | undefined> {
  return fetchEntry(server, name, options).catch((error: unknown) => {
    if (error instanceof Refusal && error.status === 404 && error.isAboutRequest) return undefined;
    throw error;
  });
}
