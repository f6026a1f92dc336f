import { CommandError } from '../exit';
import { Server } from '../server/server';
import { Refusal } from '../server/server-error';
import { gatewayEndpoint } from '../settings/endpoint';
import { sessionOf, type Session } from './session';

/** A link that signs in the local admin once. Only the open listener of a cluster without a provider gives one. */
export function requestLink(api: Server): Promise<{ url: string }> {
  return api.post('/auth/local-link');
}

/** Nothing if this server is not one that has a local admin. */
export async function findLink(api: Server): Promise<string | undefined> {
  try {
    return (await requestLink(api)).url;
  } catch (error) {
    if (error instanceof Refusal && [400, 403, 404].includes(error.status)) return undefined;
    throw error;
  }
}

/** Opens the link as a browser would, and takes the session from its cookie. */
export async function signInByLink(link: string): Promise<Session> {
  const { origin, search } = new URL(link);
  const headers = await new Server(gatewayEndpoint(origin)).visit(`/auth/local${search}`);
  const token = /^session_token=([^;]+)/m.exec(headers['set-cookie']?.join('\n') ?? '')?.[1];
  if (token === undefined) throw new CommandError(`${origin} took the link, but opened no session`);
  return sessionOf(origin, token);
}

export function describeLink(link: string): string {
  return `Sign in as the local admin with this link, which works once, for ten minutes:\n  ${link}\n`;
}
