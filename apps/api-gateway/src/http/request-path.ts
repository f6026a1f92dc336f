import type { FastifyRequest } from 'fastify';

/** Without the query, which may hold what should not be logged. */
export function pathOf({ url }: FastifyRequest): string {
  return url.replace(/\?.*/s, '');
}
