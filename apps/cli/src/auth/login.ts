import { toText } from '@noetl/template';
import { CommandError, EXIT } from '../exit';
import { present, success, warn, type JsonFlag } from '../output/messages';
import { fieldList } from '../output/table';
import { Server } from '../server/server';
import { Refusal, Unreachable } from '../server/server-error';
import { isOnLoopback } from '../settings/address';
import { readConfig } from '../settings/config';
import { chooseGateway, chooseOpenEndpoint, gatewayEndpoint, type ServerFlags } from '../settings/endpoint';
import { signInByBrowser } from './browser-login';
import { givenToken, type GivenToken, type TokenFlags } from './given-token';
import { findLink, signInByLink } from './local-admin';
import { contextNameFor, saveLogin } from './saved-login';
import { rolesOf, sessionOf, type Session } from './session';

interface LoginFlags extends ServerFlags, TokenFlags, JsonFlag {
  readonly auth0Domain?: string;
  readonly sessionDurationHours?: number;
  readonly save: boolean;
}

/** A gateway, and the means to sign in there. */
interface WayIn {
  readonly url: string;
  readonly localApiUrl?: string;
  readonly signIn: () => Promise<Session>;
}

export async function login(flags: LoginFlags): Promise<number> {
  const given = await givenToken(flags);
  const { url, localApiUrl, signIn } =
    (given ? undefined : await asLocalAdmin(flags)) ?? asUser(given, flags);
  // Before signing in, so that a clash of names leaves no session behind.
  const context = flags.save ? contextNameFor({ url, localApiUrl }, flags) : null;
  if (url.startsWith('http:') && !isOnLoopback(url))
    warn(`${url} is not HTTPS, so others on the network can read your token`);

  const session = await signIn().catch(refused);
  const token = session.session_token;
  if (context !== null) saveLogin(context, { url, token, localApiUrl, auth0Domain: flags.auth0Domain });
  present({ gateway_url: url, saved_context: context, session_token: token, login: session }, flags, () =>
    describe(url, session, context),
  );
  return EXIT.success;
}

async function asLocalAdmin(flags: ServerFlags): Promise<WayIn | undefined> {
  const api = chooseOpenEndpoint(flags);
  if (!isOnLoopback(api.url)) return undefined;
  const link = await findLink(new Server(api)).catch((error: unknown) => {
    // The gateway may be there all the same, on its own port.
    if (error instanceof Unreachable) return undefined;
    throw error;
  });
  if (link === undefined) return undefined;
  return { url: new URL(link).origin, localApiUrl: api.url, signIn: () => signInByLink(link) };
}

function asUser(given: GivenToken | undefined, flags: LoginFlags): WayIn {
  const { url } = chooseGateway(flags);
  const gateway = new Server(gatewayEndpoint(url));
  const hours = flags.sessionDurationHours;
  const signIn = (): Promise<Session> => {
    if (!given) return signInByBrowser(gateway, hours);
    if (given.issuer === 'gateway') return sessionOf(url, given.value);
    return gateway.post('/auth/login', { auth0_token: given.value, session_duration_hours: hours });
  };
  return { url, signIn };
}

/** The usual advice for a 401 is to sign in, which is no help here. */
function refused(error: unknown): never {
  if (!(error instanceof Refusal) || error.status !== 401) throw error;
  throw new CommandError(`the login failed: ${toText(error.body['detail'] ?? 'it is not valid any more')}`);
}

function describe(url: string, { user, expires_at, session_token }: Session, context: string | null): string {
  const isInUse = context === null || context === readConfig().current?.name;
  return (
    success(`signed in to ${url} as ${user.email}`) +
    fieldList({
      roles: rolesOf(user),
      expires: expires_at,
      context: isInUse ? context : `${context}; "noetl context use ${context}" makes it the current one`,
      token: context === null ? session_token : undefined,
    })
  );
}
