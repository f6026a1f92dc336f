import { ForbiddenException, UnauthorizedException } from '@nestjs/common';
import type { FastifyRequest } from 'fastify';
import { createHash, timingSafeEqual } from 'node:crypto';
import { BlockList, isIPv6 } from 'node:net';
import type { Guard } from './listener';

const LOOPBACK = new BlockList();
LOOPBACK.addSubnet('127.0.0.0', 8);
LOOPBACK.addAddress('::1', 'ipv6');

export function isLoopback(host: string): boolean {
  return host.toLowerCase() === 'localhost' || LOOPBACK.check(host, isIPv6(host) ? 'ipv6' : 'ipv4');
}

/** A browser never sends a token by itself, so with one it does not matter which site a request names. */
export function trustGuard(token: string | undefined): Guard {
  return token === undefined ? refuseOtherSites : requireToken(token);
}

/** Any page that the user visits can send to loopback, or point its own name there. */
function refuseOtherSites({ hostname, headers: { host, origin } }: FastifyRequest): void {
  if (!isLoopback(hostname.replace(/^\[(.*)\]$/, '$1'))) {
    throw new ForbiddenException(
      'the Host header must be localhost or a loopback address, unless NOETL_SERVICE_TOKEN is set',
    );
  }
  if (origin !== undefined && origin !== `http://${host}`) {
    throw new ForbiddenException('requests from a page of another Origin are refused');
  }
}

function requireToken(token: string): Guard {
  const expected = digest(token);
  return ({ headers, routeOptions }) => {
    if (routeOptions.config.route?.isProbe) return;
    const [, given = ''] = /^Bearer +(\S+)$/i.exec(headers.authorization ?? '') ?? [];
    if (!timingSafeEqual(digest(given), expected)) {
      throw new UnauthorizedException('the Authorization header must hold the service token, after "Bearer"');
    }
  };
}

/** Digests are of one length, so comparing them does not give away the token's. */
function digest(text: string): Buffer {
  return createHash('sha256').update(text).digest();
}
