import { ForbiddenException } from '@nestjs/common';
import type { FastifyRequest } from 'fastify';
import { Visitor } from '../access/visitor';
import type { Site } from '../site';
import { clientOf, isLocal } from './client';
import type { Gate } from './listener';
import { namesLoopback } from './loopback';
import { hasServiceToken, serviceTokenRequired } from './service-token';

/** Whoever passes the open listener's gate may do anything. */
export function openGate(site: Site, token: string | undefined): Gate {
  return (server) =>
    server.addHook('onRequest', (request, _reply, done) => {
      // A browser never sends a token by itself, so with one it does not matter which site a request names.
      if (token === undefined) refuseOtherSites(request);
      else requireToken(request, token);
      const arrival = { client: clientOf(request), isLocal: isLocal(request), origin: site.origin };
      request.visitor = new Visitor({ ...arrival, isInside: true });
      done();
    });
}

/** Any page that the user visits can send to loopback, or point its own name there. */
function refuseOtherSites({ headers: { host, origin } }: FastifyRequest): void {
  if (!namesLoopback(host)) {
    throw new ForbiddenException(
      'the Host header must be localhost or a loopback address, unless NOETL_SERVICE_TOKEN is set',
    );
  }
  if (origin !== undefined && origin !== `http://${host}`) {
    throw new ForbiddenException('requests from a page of another Origin are refused');
  }
}

function requireToken({ headers, routeOptions }: FastifyRequest, token: string): void {
  if (!routeOptions.config.route?.isProbe && !hasServiceToken(headers, token)) throw serviceTokenRequired();
}
