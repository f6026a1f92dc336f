import { createHash, createPrivateKey, createPublicKey, sign, type KeyObject } from 'node:crypto';

/** Snowflake accepts a token for an hour at most. */
const LIFETIME_SECONDS = 59 * 60;

export interface Login {
  readonly tokenType: 'KEYPAIR_JWT' | 'PROGRAMMATIC_ACCESS_TOKEN';
  /** Gives a token, which is a fresh one where the login can make them. */
  issue(): string;
}

interface KeyPairFields {
  readonly account: string;
  readonly user: string;
  readonly privateKey: string;
  readonly passphrase?: string;
}

export function accessToken(token: string): Login {
  return { tokenType: 'PROGRAMMATIC_ACCESS_TOKEN', issue: () => token };
}

export function keyPair(fields: KeyPairFields, fault: (text: string) => Error): Login {
  const key = readKey(fields);
  if (key?.asymmetricKeyType !== 'rsa') {
    throw fault('has a private_key that is no RSA key in PEM form, or the wrong private_key_passphrase');
  }
  const publicKey = createPublicKey(key).export({ type: 'spki', format: 'der' });
  const fingerprint = createHash('sha256').update(publicKey).digest('base64');
  // The region and cloud that may follow an account locator are no part of its name.
  const sub = `${fields.account.replace(/\..*/, '')}.${fields.user}`.toUpperCase();

  return {
    tokenType: 'KEYPAIR_JWT',
    issue() {
      const iat = Math.floor(Date.now() / 1000);
      const claims = { iss: `${sub}.SHA256:${fingerprint}`, sub, iat, exp: iat + LIFETIME_SECONDS };
      const signed = [{ alg: 'RS256', typ: 'JWT' }, claims]
        .map((part) => Buffer.from(JSON.stringify(part)).toString('base64url'))
        .join('.');
      return `${signed}.${sign('sha256', Buffer.from(signed), key).toString('base64url')}`;
    },
  };
}

function readKey({ privateKey, passphrase = '' }: KeyPairFields): KeyObject | undefined {
  try {
    // A key that has passed through an environment variable often has its line breaks spelled out.
    return createPrivateKey({ key: privateKey.replaceAll('\\n', '\n'), passphrase });
  } catch {
    return undefined;
  }
}
