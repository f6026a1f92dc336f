import type { Principal } from '@noetl/access';
import { AUTH } from '@noetl/messaging';
import type { Stage } from './harness';

export function principal(overrides: Partial<Principal> = {}): Principal {
  return {
    user_id: 7,
    session_id: 70,
    email: 'developer@example.com',
    display_name: 'Developer',
    roles: ['developer'],
    permissions: ['playbook:execute', 'playbook:view', 'catalog:read'],
    rules: [],
    token_name: null,
    expires_at: '2999-01-01T00:00:00.000Z',
    ...overrides,
  };
}

export function bearer(token: string, headers?: Record<string, string>) {
  return { headers: { authorization: `Bearer ${token}`, ...headers } };
}

/** Plays the auth service, for which `user-N` is the token of user N and no other is valid. */
export async function serveUsers(stage: Stage) {
  return {
    questions: await stage.serve(AUTH.authenticate, ({ token }) =>
      token.startsWith('user-') ? principal({ user_id: parseInt(token.slice('user-'.length)) }) : null,
    ),
    audited: await stage.serve(AUTH.audit, () => null),
  };
}
