import { fork } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { join } from 'node:path';
import { signIn } from './sign-in';
import { SigningKey, type Algorithm } from './signing-key';

export interface Forgery {
  readonly alg?: Algorithm;
  /** Signs with a key that the provider does not have, under a new key id or under that of its own key. */
  readonly key?: 'unknown' | 'impostor';
}

/** Any name signs in on its page, in the field `login`. The name is the `sub`, and `<name>@example.com` the e-mail. */
export interface OidcProvider {
  readonly issuer: string;
  readonly clientId: string;
  /** Leads auth-callback to this provider. */
  readonly env: NodeJS.ProcessEnv;
  /** Where it may send a browser after a login and, by default their origins, after a logout. */
  allowRedirects(afterLogin: readonly string[], afterLogout?: readonly string[]): Promise<void>;
  /** A login without a browser. Gives the callback's address, which it does not visit. */
  signIn(authorizationUrl: string, user: string): Promise<URL>;
  /** A valid token, unless the claims or the forgery spoil it. A claim that is undefined is left out. */
  idToken(sub: string, claims?: object, forgery?: Forgery): string;
  /** Signs with a new key from now on, and withdraws the former one. */
  rotateKeys(): Promise<void>;
  stop(): Promise<void>;
}

const CLIENT_ID = 'noetl-test';

/** A real OpenID provider library on loopback, with one client, which has a secret unless it is public. */
export async function startOidcProvider({ publicClient = false } = {}): Promise<OidcProvider> {
  const child = fork(join(__dirname, 'provider-process.mjs'), { execArgv: [], silent: true });
  let output = '';
  for (const stream of [child.stdout, child.stderr]) stream?.on('data', (chunk) => (output += chunk));
  const exited = once(child, 'exit');

  const secret = publicClient ? undefined : randomUUID();
  let key = new SigningKey();
  let client: object = {
    client_id: CLIENT_ID,
    client_secret: secret,
    token_endpoint_auth_method: publicClient ? 'none' : 'client_secret_post',
  };
  const configure = async (): Promise<string> => {
    child.send({ client, keys: [key.privateJwk] });
    const died = exited.then(() => Promise.reject(new Error(`The OpenID provider has ended: ${output}`)));
    const [issuer] = (await Promise.race([once(child, 'message'), died])) as [string];
    return issuer;
  };
  const issuer = await configure();

  return {
    issuer,
    clientId: CLIENT_ID,
    env: { OIDC_ISSUER: issuer, OIDC_CLIENT_ID: CLIENT_ID, ...(secret && { OIDC_CLIENT_SECRET: secret }) },
    allowRedirects: async (afterLogin, afterLogout = afterLogin.map((url) => new URL('/', url).href)) => {
      client = { ...client, redirect_uris: afterLogin, post_logout_redirect_uris: afterLogout };
      await configure();
    },
    signIn,
    idToken: (sub, claims, forgery = {}) => {
      const iat = Math.floor(Date.now() / 1000);
      const profile = { sub, name: sub, email: `${sub}@example.com`, email_verified: true };
      const signer = forgery.key ? new SigningKey(forgery.key === 'impostor' ? key.kid : undefined) : key;
      const payload = { iss: issuer, aud: CLIENT_ID, iat, exp: iat + 3600, ...profile, ...claims };
      return signer.sign(payload, forgery.alg ?? 'RS256');
    },
    rotateKeys: async () => {
      key = new SigningKey();
      await configure();
    },
    stop: async () => {
      child.kill();
      await exited;
    },
  };
}
