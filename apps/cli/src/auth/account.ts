import { CommandError, EXIT } from '../exit';
import { present, success, type JsonFlag } from '../output/messages';
import { fieldList } from '../output/table';
import { Server } from '../server/server';
import { Refusal } from '../server/server-error';
import { readConfig } from '../settings/config';
import { chooseGateway, type ServerFlags } from '../settings/endpoint';
import { forgetToken } from './saved-login';
import { rolesOf, type Identity } from './session';

interface Logout {
  readonly status: 'logged_out';
  readonly provider_url: string | null;
}

const ALREADY_OUT: Logout = { status: 'logged_out', provider_url: null };

/** Only a login may name a context that does not exist yet. */
export function signedInGateway(flags: ServerFlags): Server {
  const { context } = flags;
  if (context !== undefined && !readConfig().contexts.some(({ name }) => name === context))
    throw new CommandError(`there is no context "${context}"; "noetl context list" shows them`);
  return new Server(chooseGateway(flags));
}

export async function whoami(gateway: Server, flags: JsonFlag): Promise<number> {
  present(await gateway.get<Identity>('/auth/me'), flags, ({ user, permissions, token_name, expires_at }) =>
    fieldList({
      user: user.email,
      name: user.display_name,
      gateway: gateway.url,
      roles: rolesOf(user),
      permissions: permissions.join(', '),
      'API token': token_name,
      expires: expires_at,
    }),
  );
  return EXIT.success;
}

export async function logout(gateway: Server, flags: JsonFlag): Promise<number> {
  const { url, token } = gateway.endpoint;
  if (token === undefined) {
    present(ALREADY_OUT, flags, () => `You are not signed in to ${url}\n`);
    return EXIT.success;
  }
  // First, so that no token stays on this machine whatever the gateway says.
  forgetToken(token);
  present(
    await endSession(gateway),
    flags,
    ({ provider_url }) =>
      success(`signed out of ${url}`) +
      (provider_url ? `To sign out of the identity provider too, visit:\n  ${provider_url}\n` : ''),
  );
  return EXIT.success;
}

async function endSession(gateway: Server): Promise<Logout> {
  try {
    return await gateway.post<Logout>('/auth/logout');
  } catch (error) {
    if (error instanceof Refusal && error.status === 401) return ALREADY_OUT;
    throw new CommandError(
      `the token is no longer saved here, but stays valid until it expires: ${(error as Error).message}`,
    );
  }
}
