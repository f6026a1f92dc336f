import type { FastifyInstance } from 'fastify';
import type { Site } from '../site';

const SECURITY = {
  // With `no-referrer`, a form on the gateway's own page would send a null Origin.
  'referrer-policy': 'same-origin',
  'x-frame-options': 'DENY',
  'cross-origin-opener-policy': 'same-origin',
  vary: 'Origin',
};

const PREFLIGHT = {
  'access-control-allow-methods': 'GET, POST, DELETE',
  'access-control-allow-headers':
    'Authorization, Content-Type, Idempotency-Key, Last-Event-ID, X-Session-Token',
  'access-control-max-age': '600',
};

/** Tells browsers what other sites may do with the public listener: nothing, unless they are on the list. */
export function addBrowserHeaders(server: FastifyInstance, site: Site): void {
  server.addHook('onRequest', ({ method, headers: { origin } }, reply, done) => {
    reply.headers(SECURITY);
    if (site.isSecure) reply.header('strict-transport-security', 'max-age=31536000');

    const isAllowed = origin !== undefined && site.allows(origin);
    if (isAllowed) {
      reply.headers({
        'access-control-allow-origin': origin,
        'access-control-allow-credentials': 'true',
        'access-control-expose-headers': 'Link, Retry-After',
      });
    }
    if (method !== 'OPTIONS') done();
    else if (isAllowed) reply.code(204).headers(PREFLIGHT).send();
    else reply.code(403).send();
  });
}
