import { createHash, verify, type KeyObject } from 'node:crypto';

const LONGEST_LIFETIME_SECONDS = 3600;

/** Whether a JWT proves that its bearer is `subject`, written as `ACCOUNT.USER`. */
export function isValidJwt(token: string, subject: string, publicKey: KeyObject): boolean {
  const [header = '', payload = '', signature = ''] = token.split('.');
  if (!verify('sha256', Buffer.from(`${header}.${payload}`), publicKey, Buffer.from(signature, 'base64url')))
    return false;
  const decoded = (part: string): Record<string, unknown> =>
    JSON.parse(Buffer.from(part, 'base64url').toString()) as Record<string, unknown>;
  const { iss, sub, iat, exp } = decoded(payload);
  const fingerprint = createHash('sha256')
    .update(publicKey.export({ type: 'spki', format: 'der' }))
    .digest('base64');
  return (
    decoded(header)['alg'] === 'RS256' &&
    sub === subject &&
    iss === `${subject}.SHA256:${fingerprint}` &&
    Number(exp) > Date.now() / 1000 &&
    Number(exp) - Number(iat) <= LONGEST_LIFETIME_SECONDS
  );
}
