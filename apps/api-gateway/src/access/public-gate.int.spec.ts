import { AUTH, REQUESTS, ServiceError } from '@noetl/messaging';
import { readConfig } from '@noetl/platform';
import { Stage, until, type TestGateway } from '../../test/harness';
import { bearer, principal, serveUsers } from '../../test/users';
import { gatewaySettings } from '../settings';

const OWN = 'https://noetl.example';
const GUI = 'https://gui.example';
const LOGIN = { session_token: 'fresh', principal: principal() };
const CHALLENGE = 'c'.repeat(43);

const stage = new Stage();
let gateway: TestGateway;
let users: Awaited<ReturnType<typeof serveUsers>>;

beforeAll(async () => {
  const env = { GATEWAY_PUBLIC_URL: `${OWN}/`, CORS_ALLOWED_ORIGINS: GUI, GATEWAY_LOGINS_PER_MINUTE: '1000' };
  const careless = { GATEWAY_AUTH_BYPASS: 'true', NOETL_LOG_INCLUDE_PAYLOAD_ON_ERROR: 'true' };
  gateway = (await stage.startGateway({ ...env, ...careless })).public;
});
beforeEach(async () => {
  users = await serveUsers(stage);
});

it.each([
  [{ CORS_ALLOWED_ORIGINS: '*' }, 'CORS_ALLOWED_ORIGINS'],
  [{ GATEWAY_PUBLIC_URL: `${OWN}/noetl` }, 'GATEWAY_PUBLIC_URL'],
  [{ GATEWAY_HOST: '0.0.0.0' }, 'GATEWAY_PUBLIC_URL must be set'],
  [{ GATEWAY_TRUSTED_PROXIES: 'true' }, 'GATEWAY_TRUSTED_PROXIES'],
  [{ REDIS_URL: 'localhost' }, 'REDIS_URL'],
])('the settings %j are refused', (env, message) => {
  expect(() => readConfig(gatewaySettings, env)).toThrow(message);
});

describe('a token', () => {
  const cookie = 'theme=dark; session_token=user-3';

  it.each<[Record<string, string>, number]>([
    [{ authorization: 'Bearer user-1', 'x-session-token': 'user-2', cookie }, 1],
    [{ 'x-session-token': 'user-2', cookie }, 2],
    [{ cookie }, 3],
  ])('is taken from %j', async (headers, user_id) => {
    expect((await gateway.send('GET /api/auth/me', { headers })).body).toMatchObject({ user: { user_id } });
  });

  it('is refused in plain text if it is missing, wrong or in the query, whatever the settings', async () => {
    for (const sending of [{}, bearer('wrong'), bearer(`user-${'1'.repeat(300)}`)]) {
      expect(await gateway.send('GET /noetl/health?session_token=user-1', sending)).toMatchObject({
        status: 401,
        headers: { 'content-type': 'text/plain; charset=utf-8' },
      });
    }
  });

  it('is refused with a 503 while nobody can check it', async () => {
    const cut = await stage.startGateway();
    await cut.bus.close();
    expect((await cut.public.send('GET /noetl/health', bearer('user-1'))).status).toBe(503);
  });

  it('reaches neither the log nor the audit log', async () => {
    await stage.serve(REQUESTS.pending, () => Promise.reject(new Error('broken')));
    await gateway.send('GET /events?session_token=user-1-private');
    await gateway.send('GET /events?session_token=private');
    await gateway.send('GET /api/auth/callback?code=private');
    await gateway.send('POST /api/auth/redeem', { body: { code: 'private', code_verifier: 'private' } });
    await until(() => users.audited.length > 0 && gateway.logLines.join().includes('/api/auth/redeem'));
    expect(gateway.logLines.join() + JSON.stringify(users.audited)).not.toContain('private');
  });
});

describe('a write', () => {
  const cookie = 'session_token=user-1';
  const body = { query: '{ health }' };

  it.each<[Record<string, string>, number]>([
    [{ cookie, origin: OWN }, 200],
    [{ cookie, origin: GUI }, 200],
    [{ cookie }, 403],
    [{ cookie, origin: 'null' }, 403],
    [{ cookie, origin: `${OWN}:8443` }, 403],
    [{ cookie, origin: 'http://noetl.example' }, 403],
    [{ cookie, origin: 'https://other.example', host: 'other.example' }, 403],
    [{ cookie, origin: 'https://other.example', 'x-session-token': '' }, 403],
    [{ authorization: 'Bearer user-1', origin: 'https://other.example' }, 200],
  ])('with %j gets a %d', async (headers, status) => {
    expect((await gateway.send('POST /graphql', { headers, body })).status).toBe(status);
  });

  it('may have 10 MiB, but only 64 KiB before a login', async () => {
    const of = (bytes: number) => ({ ...bearer('user-1'), body: JSON.stringify(body).padEnd(bytes) });
    expect((await gateway.send('POST /graphql', of(10 * 2 ** 20))).status).toBe(200);
    expect((await gateway.send('POST /graphql', of(10 * 2 ** 20 + 1))).status).toBe(413);
    expect((await gateway.send('POST /api/auth/login', of(2 ** 16 + 1))).status).toBe(413);
  });
});

describe('another site', () => {
  it('on the list may send credentials, and read even a refusal', async () => {
    const allowed = {
      'access-control-allow-origin': GUI,
      'access-control-allow-credentials': 'true',
      vary: 'Origin',
    };
    const headers = { origin: GUI };
    expect(await gateway.send('OPTIONS /noetl/execute', { headers })).toMatchObject({
      status: 204,
      headers: { ...allowed, 'access-control-allow-headers': expect.stringContaining('Authorization') },
    });
    expect(await gateway.send('GET /noetl/catalog', { headers })).toMatchObject({
      status: 401,
      headers: allowed,
    });
  });

  it.each(['https://other.example', `${GUI}.other.example`, 'null'])(
    'such as %s is allowed nothing',
    async (origin) => {
      for (const line of ['OPTIONS /graphql', 'GET /api/auth/me']) {
        const { headers } = await gateway.send(line, bearer('user-1', { origin }));
        expect(Object.keys(headers).filter((name) => name.startsWith('access-control'))).toEqual([]);
      }
    },
  );
});

it.each(['/', '/health', '/noetl/catalog', '/nowhere'])('%s has the security headers', async (path) => {
  expect((await gateway.send(`GET ${path}`)).headers).toMatchObject({
    'cache-control': 'no-store',
    'content-security-policy': expect.stringContaining("frame-ancestors 'none'"),
    'referrer-policy': 'same-origin',
    'strict-transport-security': expect.stringContaining('max-age'),
    'x-content-type-options': 'nosniff',
  });
});

describe('a login', () => {
  const begin = (query: Record<string, string>) =>
    gateway.send(`GET /api/auth/login?${new URLSearchParams(query)}`, { headers: { host: 'other.example' } });
  const serveBegin = () =>
    stage.serve(AUTH.begin, () => ({ url: 'https://provider.example/', binding: 'bound' }));

  it.each([
    [{}, `${OWN}/`],
    [{ return_to: '/docs?a=1' }, `${OWN}/docs?a=1`],
    [{ return_to: '/.//other.example' }, `${OWN}//other.example`],
    [{ return_to: `${GUI}/runs` }, `${GUI}/runs`],
    [
      { return_to: 'http://127.0.0.1:5000/callback', code_challenge: CHALLENGE },
      'http://127.0.0.1:5000/callback',
    ],
  ])('with %j ends at %s', async (query, return_to) => {
    const begun = await serveBegin();
    expect(await begin(query)).toMatchObject({
      status: 303,
      headers: { location: 'https://provider.example/' },
    });
    expect(begun).toMatchObject([{ return_to, redirect_uri: `${OWN}/api/auth/callback` }]);
  });

  it.each([
    ...['https://other.example', '//other.example', '/\\other.example', `${OWN}@other.example`].map(
      (return_to) => ({ return_to }),
    ),
    ...['javascript:alert(1)', `blob:${OWN}/1`, 'http://127.0.0.1:5000/'].map((return_to) => ({ return_to })),
    ...['/', GUI, 'http://127.0.0.1.other.example/'].map((return_to) => ({
      return_to,
      code_challenge: CHALLENGE,
    })),
  ])('with %j does not begin', async (query) => {
    const begun = await serveBegin();
    expect((await begin(query)).status).toBe(400);
    expect(begun).toEqual([]);
  });

  it('sets cookies that scripts, other sites and plain HTTP do not get', async () => {
    await serveBegin();
    const finished = await stage.serve(AUTH.finish, () => ({ return_to: OWN, login: LOGIN }));
    const first = await begin({});
    const second = await gateway.send('GET /api/auth/callback?state=s', {
      headers: { cookie: 'login_binding=bound' },
    });
    expect(finished).toMatchObject([{ binding: 'bound', query: { state: 's' } }]);
    expect([first, second].flatMap(({ headers }) => headers['set-cookie'])).toEqual([
      'login_binding=bound; Max-Age=600; Path=/api/auth/callback; HttpOnly; Secure; SameSite=Lax',
      'login_binding=; Max-Age=0; Path=/api/auth/callback; HttpOnly; Secure; SameSite=Lax',
      'session_token=fresh; Path=/; Expires=Tue, 01 Jan 2999 00:00:00 GMT; HttpOnly; Secure; SameSite=Lax',
    ]);
  });

  it("passes on the socket's address, and nothing that the client claims", async () => {
    const logins = await stage.serve(AUTH.loginWithIdToken, () => LOGIN);
    const { headers } = await gateway.send('POST /api/auth/login', {
      headers: { 'x-forwarded-for': '192.0.2.1', 'user-agent': 'seen' },
      body: {
        auth0_token: 'jwt',
        auth0_domain: 'other.example',
        client_ip: '192.0.2.1',
        client_user_agent: 'claimed',
      },
    });
    expect(logins).toEqual([{ id_token: 'jwt', client: { ip: '127.0.0.1', user_agent: 'seen' } }]);
    expect(headers['set-cookie']).toBeUndefined();
  });
});

it('shows the reason for a failed login as text, never as markup', async () => {
  const local = await stage.startGateway();
  await stage.serve(AUTH.redeem, () => Promise.reject(new ServiceError('unauthenticated', '<script>')));
  expect((await local.public.send('GET /api/auth/local?code=x')).text).toContain('&#60;script&#62;');
});
