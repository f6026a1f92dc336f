import { startOidcProvider, type ClusterOptions, type OidcProvider } from '@noetl/testing';
import { randomUUID } from 'node:crypto';
import { useCluster } from '../../test/use-cluster';
import { Client } from './client';

export const SYSTEM = 'api_integration/auth0/';
export const NOOP = '- { step: only, tool: { kind: noop, result: done } }';
/** It runs until it is cancelled. */
export const ENDLESS = '- { step: only, tool: { kind: shell, command: sleep 600 } }';

const LIMITS = {
  GATEWAY_LOGINS_PER_MINUTE: '1000',
  GATEWAY_FAILURES_PER_MINUTE: '1000',
  NOETL_DRAIN_SECONDS: '1',
};
const START_TIMEOUT_MS = 120_000;

export type Member = Client & { readonly id: number; readonly token: string };

/** A rule on the paths that match `like`. */
interface Rule {
  readonly like: string;
  readonly may: readonly ('view' | 'execute' | 'modify')[];
}

/** A cluster with a real identity provider, for all the tests of a file. `env` is read when they begin. */
export function useSite(options: ClusterOptions = {}) {
  const auth = { ...options.auth, env: {} };
  const env = { ...LIMITS };
  let provider: OidcProvider;
  beforeAll(async () => {
    provider = await startOidcProvider();
    Object.assign(auth.env, provider.env);
    Object.assign(env, options.env);
  }, START_TIMEOUT_MS);
  afterAll(() => provider.stop());
  const cluster = useCluster({ ...options, env, auth });

  const anonymous = (gateway = 0) => new Client(cluster.gatewayUrls[gateway]!);

  /** Before the user's first login, so that the session has them from its start. */
  async function enrol(subject: string, roles: readonly string[]): Promise<void> {
    await cluster.query(
      `WITH added AS (INSERT INTO auth.users (auth0_id, email) VALUES ($1, $2) RETURNING user_id)
       INSERT INTO auth.user_roles (user_id, role_id) SELECT user_id, role_id FROM added, auth.roles WHERE role_name = ANY($3)`,
      [subject, `${subject}@example.com`, roles],
    );
  }

  /** A new user with these roles, signed in at the first gateway. */
  async function member(...roles: string[]): Promise<Member> {
    const subject = randomUUID();
    await enrol(subject, roles);
    const { body } = await anonymous().send<{ session_token: string; user: { user_id: number } }>(
      'POST /api/auth/login',
      {
        auth0_token: provider.idToken(subject),
      },
    );
    expect(body).toMatchObject({ status: 'authenticated' });
    const token = body.session_token;
    return Object.assign(new Client(anonymous().url, token), { id: body.user.user_id, token });
  }

  /** Makes a role, and gives its name. */
  async function role(permissions: readonly string[], ...rules: Rule[]): Promise<string> {
    const name = randomUUID();
    const [created] = await cluster.query<{ role_id: string }>(
      'INSERT INTO auth.roles (role_name) VALUES ($1) RETURNING role_id',
      [name],
    );
    await cluster.query(
      `INSERT INTO auth.role_permissions (role_id, permission_id)
       SELECT $1, permission_id FROM auth.permissions WHERE permission_name = ANY($2)`,
      [created!.role_id, permissions],
    );
    for (const { like, may } of rules) {
      await cluster.query(
        `INSERT INTO auth.playbook_permissions (role_id, allow_pattern, can_view, can_execute, can_modify)
         VALUES ($1, $2, $3, $4, $5)`,
        [created!.role_id, like, may.includes('view'), may.includes('execute'), may.includes('modify')],
      );
    }
    return name;
  }

  return { cluster, provider: () => provider, anonymous, enrol, member, role };
}
