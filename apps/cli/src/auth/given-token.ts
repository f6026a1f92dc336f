import { text } from 'node:stream/consumers';
import { UsageError } from '../exit';

export interface TokenFlags {
  readonly token?: string;
  readonly sessionToken?: string;
  readonly auth0Token?: string;
  readonly auth0CallbackUrl?: string;
  readonly auth0?: string | true;
}

export interface GivenToken {
  /** The provider's ID token is traded for a session. One of the gateway's own is used as it is. */
  readonly issuer: 'provider' | 'gateway';
  readonly value: string;
}

const JWT = /^[\w-]+\.[\w-]+\.[\w-]*$/;

/** Nothing if the flags leave the login to the browser. */
export async function givenToken(flags: TokenFlags): Promise<GivenToken | undefined> {
  const { token = flags.sessionToken, auth0Token, auth0CallbackUrl, auth0 } = flags;
  if (auth0Token !== undefined) return fromProvider(await read(auth0Token));
  if (auth0CallbackUrl !== undefined) return fromProvider(idTokenIn(await read(auth0CallbackUrl)));
  if (typeof auth0 === 'string') return fromProvider(idTokenOrUrl(await read(auth0)));
  return token === undefined ? undefined : { issuer: 'gateway', value: await read(token) };
}

function idTokenOrUrl(value: string): string {
  if (value.includes('://')) return idTokenIn(value);
  if (JWT.test(value)) return value;
  throw new UsageError('--auth0 takes an ID token or a callback URL; alone, it opens the browser');
}

function fromProvider(value: string): GivenToken {
  return { issuer: 'provider', value };
}

/** `-` is stdin, which keeps a secret out of the shell's history and the list of processes. */
async function read(argument: string): Promise<string> {
  const value = (argument === '-' ? await text(process.stdin) : argument).trim();
  if (value === '') throw new UsageError('the token is empty');
  return value;
}

function idTokenIn(callbackUrl: string): string {
  const fields = new URLSearchParams(callbackUrl.split(/[?#]/).slice(1).join('&'));
  const token = fields.get('id_token');
  if (token) return token;
  throw new UsageError('the callback URL has no id_token; "noetl auth login" alone opens the browser');
}
