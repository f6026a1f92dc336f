import type { User } from '@noetl/access';
import { Server } from '../server/server';
import { gatewayEndpoint } from '../settings/endpoint';

/** What the gateway answers to a login. */
export interface Session {
  readonly status: 'authenticated';
  readonly session_token: string;
  readonly user: User;
  readonly expires_at: string;
  readonly message: string;
}

export interface Identity {
  readonly user: User;
  readonly permissions: readonly string[];
  readonly token_name: string | null;
  readonly expires_at: string;
}

/** Checks a token that was made elsewhere, and describes it as a login would. */
export async function sessionOf(gatewayUrl: string, token: string): Promise<Session> {
  const { user, expires_at } = await new Server(gatewayEndpoint(gatewayUrl, token)).get<Identity>('/auth/me');
  return { status: 'authenticated', session_token: token, user, expires_at, message: 'Signed in' };
}

export function rolesOf({ roles }: User): string {
  return roles.join(', ') || 'none yet; an admin can grant one';
}
