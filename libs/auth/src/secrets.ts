import { createHash, randomBytes } from 'node:crypto';

/** 128 random bits, as 32 hex digits. */
export function newSecret(): string {
  return randomBytes(16).toString('hex');
}

/** All that is ever stored of a token. A random token needs neither salt nor stretching. */
export function sha256(text: string, encoding: 'hex' | 'base64url' = 'hex'): string {
  return createHash('sha256').update(text).digest(encoding);
}
