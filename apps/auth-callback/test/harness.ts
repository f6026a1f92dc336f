import type { Principal } from '@noetl/access';
import { AUTH, Bus, type Login, type Rpc } from '@noetl/messaging';
import {
  startCluster,
  startOidcProvider,
  type Cluster,
  type ClusterOptions,
  type OidcProvider,
} from '@noetl/testing';
import { createHash, randomUUID } from 'node:crypto';

export const SYSTEM = 'api_integration/auth0/';
export const client = { ip: '203.0.113.7', user_agent: 'test' };
export const sha256 = (text: string): string => createHash('sha256').update(text).digest('hex');

export interface Member extends Principal {
  readonly sub: string;
  readonly token: string;
}

const CALL_TIMEOUT_MS = 50_000;
const silent = { info: () => undefined, warn: () => undefined, error: () => undefined };

/** A real cluster and provider, and the connection over which a gateway would reach them. */
export class Harness {
  provider!: OidcProvider;
  cluster!: Cluster;
  bus!: Bus;

  async start(
    { auth, ...options }: ClusterOptions = {},
    provider: 'confidential' | 'public' | 'none' = 'confidential',
  ) {
    if (provider !== 'none') this.provider = await startOidcProvider({ publicClient: provider === 'public' });
    const env = { ...this.provider?.env, ...auth?.env };
    this.cluster = await startCluster({ ...options, auth: { replicas: 2, ...auth, env } });
    this.bus = new Bus({ url: this.cluster.natsUrl, name: 'test' }, silent);
    await this.bus.ready;
  }

  async stop() {
    await this.bus?.close();
    await Promise.all([this.cluster?.stop(), this.provider?.stop()]);
  }

  call<Request, Reply>(contract: Rpc<Request, Reply>, request: NoInfer<Request>): Promise<Reply> {
    return this.bus.call(contract, request, CALL_TIMEOUT_MS);
  }

  login(sub: string, claims?: object, hours?: number): Promise<Login> {
    return this.call(AUTH.loginWithIdToken, { id_token: this.provider.idToken(sub, claims), hours, client });
  }

  authenticate(token: string): Promise<Principal | null> {
    return this.call(AUTH.authenticate, { token });
  }

  /** A new user who has signed in, and has been given these roles. */
  async member(...roles: string[]): Promise<Member> {
    const sub = `user|${randomUUID()}`;
    const { session_token: token, principal } = await this.login(sub);
    await this.cluster.query(
      'INSERT INTO auth.user_roles (user_id, role_id) SELECT $1, role_id FROM auth.roles WHERE role_name = ANY($2)',
      [principal.user_id, roles],
    );
    return { ...(await this.authenticate(token))!, sub, token };
  }

  async run(playbook: string, payload?: object) {
    return this.cluster.api.waitFor(await this.cluster.api.execute(SYSTEM + playbook, payload));
  }

  async runsOf(playbook: string): Promise<number> {
    const { body } = await this.cluster.api.get<unknown[]>(
      `/api/executions?limit=500&path=${SYSTEM}${playbook}`,
    );
    return body.length;
  }

  async lastAudit() {
    return (await this.call(AUTH.auditLog, { limit: 1 }))[0];
  }
}

export function useHarness(...options: Parameters<Harness['start']>): Harness {
  const harness = new Harness();
  beforeAll(() => harness.start(...options), 120_000);
  afterAll(() => harness.stop());
  return harness;
}

export function refusal(kind: string, message: string | RegExp = '') {
  return { kind, message: expect.stringMatching(message) };
}
