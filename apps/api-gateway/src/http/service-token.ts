import { UnauthorizedException } from '@nestjs/common';
import { createHash, timingSafeEqual } from 'node:crypto';
import type { IncomingHttpHeaders } from 'node:http';

export function bearerToken({ authorization = '' }: IncomingHttpHeaders): string | undefined {
  return /^Bearer +(\S+)$/i.exec(authorization)?.[1];
}

export function hasServiceToken(headers: IncomingHttpHeaders, expected: string | undefined): boolean {
  return expected !== undefined && timingSafeEqual(digest(bearerToken(headers) ?? ''), digest(expected));
}

export function serviceTokenRequired(): Error {
  return new UnauthorizedException('the Authorization header must hold the service token, after "Bearer"');
}

/** Digests are of one length, so comparing them does not give away the token's. */
function digest(text: string): Buffer {
  return createHash('sha256').update(text).digest();
}
