import { AUTH, ServiceError } from '@noetl/messaging';
import { startRedis, waitUntil, type TestRedis } from '@noetl/testing';
import { Redis } from 'ioredis';
import { Stage, until, type TestGateway } from '../../test/harness';
import { bearer, serveUsers } from '../../test/users';

const stage = new Stage();
const me = async (gateway: TestGateway, token: string, headers?: Record<string, string>) =>
  (await gateway.send('GET /api/auth/me', bearer(token, headers))).status;

async function statuses(gateway: TestGateway, ...tokens: string[]): Promise<number[]> {
  const seen = [];
  for (const token of tokens) seen.push(await me(gateway, token));
  return seen;
}

async function start(env: Record<string, string>): Promise<TestGateway> {
  return (await stage.startGateway(env)).public;
}

describe('in memory', () => {
  it('each user has a limit of their own', async () => {
    await serveUsers(stage);
    const gateway = await start({ GATEWAY_REQUESTS_PER_MINUTE: '2' });
    expect(await statuses(gateway, 'user-1', 'user-1b', 'user-1', 'user-2')).toEqual([200, 200, 429, 200]);
    const { headers } = await gateway.send('GET /api/auth/me', bearer('user-1'));
    expect(headers['retry-after']).toMatch(/^[1-9]\d?$/);
  });

  it('guesses are cut off unasked, but not the users who share their address', async () => {
    const { questions } = await serveUsers(stage);
    const gateway = await start({ GATEWAY_FAILURES_PER_MINUTE: '2' });
    expect(await statuses(gateway, 'user-1', 'a', 'b', 'c', 'user-1')).toEqual([200, 401, 401, 429, 200]);
    expect((await gateway.send('POST /api/auth/validate', { body: { session_token: 'c' } })).status).toBe(
      429,
    );
    expect(questions).not.toContainEqual({ token: 'c' });
  });

  it('all the ways to sign in share one limit', async () => {
    await stage.serve(AUTH.loginWithIdToken, () =>
      Promise.reject(new ServiceError('unauthenticated', 'bad token')),
    );
    const gateway = await start({ GATEWAY_LOGINS_PER_MINUTE: '1' });
    const body = { auth0_token: 'x', code: 'x', code_verifier: 'x' };
    expect(await gateway.send('POST /api/auth/login', { body })).toMatchObject({
      status: 401,
      body: { error: 'bad token' },
    });
    for (const line of ['POST /api/auth/login', 'POST /api/auth/redeem'])
      expect((await gateway.send(line, { body })).status).toBe(429);
    for (const path of ['login', 'callback', 'local?code=x'])
      expect((await gateway.send(`GET /api/auth/${path}`)).status).toBe(429);
  });

  it.each([
    ['ignored', {}, 429],
    ['believed from a trusted proxy', { GATEWAY_TRUSTED_PROXIES: '127.0.0.0/8' }, 401],
  ])('X-Forwarded-For is %s', async (_case, env, status) => {
    await serveUsers(stage);
    const gateway = await start({ GATEWAY_FAILURES_PER_MINUTE: '1', ...env });
    expect(await me(gateway, 'a', { 'x-forwarded-for': '192.0.2.1' })).toBe(401);
    expect(await me(gateway, 'b', { 'x-forwarded-for': '192.0.2.2' })).toBe(status);
    expect(await me(gateway, 'c', { 'x-forwarded-for': '192.0.2.3, 192.0.2.1' })).toBe(429);
  });
});

describe('with Redis', () => {
  let server: TestRedis;
  let gateways: [TestGateway, TestGateway];
  const connections = ({ logLines }: TestGateway) =>
    logLines.filter((line) => line.includes('shared through Redis')).length;

  async function sharedCount(userId: number): Promise<number> {
    const redis = new Redis(server.url);
    return Number(await redis.get(`noetl:rate:user:${userId}`).finally(() => redis.disconnect()));
  }

  /** The second gateway learns of the first one's count from its own first request. */
  async function expectOneLimit(userId: number): Promise<void> {
    const token = `user-${userId}`;
    expect(await statuses(gateways[0], token, token)).toEqual([200, 200]);
    await waitUntil(async () => (await sharedCount(userId)) === 2);
    expect(await me(gateways[1], token)).toBe(200);
    await waitUntil(async () => (await sharedCount(userId)) === 3);
    expect(await me(gateways[1], token)).toBe(429);
  }

  beforeAll(async () => {
    server = await startRedis({ password: 'redis-password' });
    const env = { REDIS_URL: server.url, GATEWAY_REQUESTS_PER_MINUTE: '3' };
    gateways = [await start(env), await start(env)];
    await until(() => gateways.every((gateway) => connections(gateway) === 1));
  });
  beforeEach(() => serveUsers(stage));
  afterAll(() => server.stop());

  it('gateways share one limit', () => expectOneLimit(1));

  it('each counts by itself while Redis is down, and they share again afterwards', async () => {
    await server.process.stop();
    expect(await statuses(gateways[0], ...Array(4).fill('user-2'))).toEqual([200, 200, 200, 429]);
    await server.process.start();
    await until(() => gateways.every((gateway) => connections(gateway) === 2));
    await expectOneLimit(3);
    expect(gateways[0].logLines.join()).not.toContain('redis-password');
  });

  it('requests are answered while Redis hangs', async () => {
    server.process.signal('SIGSTOP');
    try {
      expect(await statuses(gateways[0], ...Array(4).fill('user-4'))).toEqual([200, 200, 200, 429]);
    } finally {
      server.process.signal('SIGCONT');
    }
  });
});
