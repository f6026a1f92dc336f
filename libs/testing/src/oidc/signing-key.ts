import { createHmac, generateKeyPairSync, randomUUID, sign, type JsonWebKey } from 'node:crypto';

export type Algorithm = 'RS256' | 'RS512' | 'HS256' | 'none';

/** It signs without a JWT library, which would refuse to make the bad tokens. */
export class SigningKey {
  readonly #pair = generateKeyPairSync('rsa', { modulusLength: 2048 });

  constructor(readonly kid: string = randomUUID()) {}

  get privateJwk(): JsonWebKey {
    return { ...this.#pair.privateKey.export({ format: 'jwk' }), kid: this.kid, use: 'sig' };
  }

  sign(claims: object, alg: Algorithm): string {
    const content = [{ alg, typ: 'JWT', kid: this.kid }, claims]
      .map((part) => Buffer.from(JSON.stringify(part)).toString('base64url'))
      .join('.');
    return `${content}.${this.#signature(content, alg).toString('base64url')}`;
  }

  #signature(content: string, alg: Algorithm): Buffer {
    const { publicKey, privateKey } = this.#pair;
    if (alg === 'none') return Buffer.alloc(0);
    if (alg !== 'HS256') return sign(alg.replace('RS', 'sha'), Buffer.from(content), privateKey);
    // A careless verifier takes the public key for a shared secret.
    return createHmac('sha256', publicKey.export({ type: 'spki', format: 'pem' }))
      .update(content)
      .digest();
  }
}
