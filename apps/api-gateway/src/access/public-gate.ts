import { parse } from 'cookie';
import type { FastifyRequest } from 'fastify';
import { SESSION_COOKIE } from '../auth/cookies';
import type { Cluster } from '../cluster';
import { addBrowserHeaders } from '../http/browser-headers';
import { clientOf, isLocal } from '../http/client';
import type { Gate } from '../http/listener';
import { bearerToken, hasServiceToken, serviceTokenRequired } from '../http/service-token';
import type { Site } from '../site';
import { demandNeeds } from './access';
import { audit } from './audit';
import { forbidden, SessionRequired, Visitor } from './visitor';

/** Holds each request to its route's `access`, as far as that can be done before the body is read. */
export function publicGate(cluster: Cluster, serviceToken: string | undefined): Gate {
  const { bus, site, sessions, limits } = cluster;

  function admitService({ headers }: FastifyRequest, { arrival: { client } }: Visitor): void {
    if (hasServiceToken(headers, serviceToken)) return;
    limits.spend('failure', client.ip);
    throw serviceTokenRequired();
  }

  async function admitUser(request: FastifyRequest, visitor: Visitor): Promise<void> {
    const { token, client } = visitor.arrival;
    if (token === undefined)
      throw new SessionRequired('sign in, and send the token after "Authorization: Bearer"');
    visitor.principal = (await sessions.identify(token, client)) ?? undefined;
    if (!visitor.principal) throw new SessionRequired('the token is not valid, or its session has ended');
    if (explicitToken(request) === undefined) refuseForgery(request, visitor, site);
  }

  return (server) => {
    addBrowserHeaders(server, site);
    server.addHook('onRequest', async (request) => {
      const { headers, routeOptions } = request;
      const visitor = (request.visitor = new Visitor({
        client: clientOf(request),
        isInside: false,
        isLocal: isLocal(request),
        origin: site.originFor(headers.host),
        token: explicitToken(request) ?? (parse(headers.cookie ?? '')[SESSION_COOKIE] || undefined),
      }));
      const access = routeOptions.config.route?.access;
      if (access?.who === 'service') admitService(request, visitor);
      if (access?.who === 'user') {
        await admitUser(request, visitor);
        demandNeeds(visitor, access);
      }
    });
    server.addHook('onResponse', (request, { statusCode }, done) => {
      audit(bus, request, request.refusedWith ?? statusCode);
      done();
    });
  };
}

/** One that the client chose to send, unlike a cookie. */
function explicitToken({ headers, query, routeOptions }: FastifyRequest): string | undefined {
  const inQuery =
    routeOptions.config.route?.takesTokenInQuery && (query as Record<string, unknown>)['session_token'];
  return [bearerToken(headers), headers['x-session-token'], inQuery].find(
    (token): token is string => typeof token === 'string' && token !== '',
  );
}

/** SameSite stops other sites, but not other ports or subdomains. Browsers name the Origin of every write. */
function refuseForgery({ method, headers: { origin } }: FastifyRequest, visitor: Visitor, site: Site): void {
  if (method === 'GET' || method === 'HEAD') return;
  if (origin === undefined || !(origin === visitor.arrival.origin || site.allows(origin))) {
    throw forbidden(
      "a write that relies on the cookie must come from the gateway's own Origin, or an allowed one",
    );
  }
}
