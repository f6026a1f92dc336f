import { UnauthorizedException } from '@nestjs/common';
import { createHash, timingSafeEqual } from 'node:crypto';
export function bearerToken({ authorization = '' }) {
  return /^Bearer +(\S+)$/i.exec(authorization)?.[1];
}
export function hasServiceToken(headers, expected) {
  return expected !== undefined && timingSafeEqual(digest(bearerToken(headers) ?? ''), digest(expected));
}
export function serviceTokenRequired() {
  return new UnauthorizedException('the Authorization header must hold the service token, after "Bearer"');
}
/** Digests are of one length, so comparing them does not give away the token's. */
function digest(text) {
  return createHash('sha256').update(text).digest();
}
