import { AUTH, type Login } from '@noetl/messaging';
import { waitUntil, type Forgery } from '@noetl/testing';
import { createHash } from 'node:crypto';
import { client, refusal, sha256, useHarness } from '../test/harness';

const CALLBACK = 'http://127.0.0.1:8090/api/auth/callback';
const HOUR = 3_600_000;

const auth = useHarness({
  env: { NOETL_LOG_LEVEL: 'DEBUG' },
  auth: {
    env: {
      NOETL_ADMIN_SUBJECTS: 'auth0|named',
      NOETL_ADMIN_EMAILS: 'Keeper@example.com',
      OIDC_KEY_REFRESH_SECONDS: '0.05',
    },
  },
});
beforeAll(() => auth.provider.allowRedirects([CALLBACK]));

/** Goes through the provider's page, and gives what the gateway would have when the browser is back. */
async function comeBack(
  user: string,
  { code_challenge, tamper }: { code_challenge?: string; tamper?: object } = {},
) {
  const { url, binding } = await auth.call(AUTH.begin, {
    redirect_uri: CALLBACK,
    return_to: '/runs',
    code_challenge,
  });
  const address = new URL(url);
  for (const [name, value] of Object.entries(tamper ?? {})) address.searchParams.set(name, value);
  const { searchParams } = await auth.provider.signIn(address.href, user);
  return { query: Object.fromEntries(searchParams), binding, client };
}

describe('the first admins', () => {
  it('do not include whoever signs in first', async () => {
    const { principal } = await auth.login('first');
    expect(principal).toMatchObject({ user_id: 1, roles: [], permissions: [], rules: [] });

    expect(await auth.run('setup_admin_permissions')).toMatchObject({ result: { admin_user_id: null } });
    expect((await auth.login('first')).principal.roles).toEqual([]);
  });

  it.each([
    ['by subject', 'auth0|named', {}, ['admin']],
    ['by a verified address', 'a', { email: 'keeper@EXAMPLE.com' }, ['admin']],
    ['not by an unverified one', 'b', { email: 'keeper@example.com', email_verified: false }, []],
    [
      'not by one whose verification is text',
      'c',
      { email: 'keeper@example.com', email_verified: 'false' },
      [],
    ],
    ['not by a look-alike', 'd', { email: '\u212Aeeper@example.com' }, []],
  ])('are named %s', async (_how, sub, claims, roles) => {
    expect((await auth.login(sub, claims)).principal.roles).toEqual(roles);
  });

  it('do not include a local one', async () => {
    await expect(auth.call(AUTH.localAdminCode, {})).rejects.toMatchObject(refusal('forbidden'));
  });
});

describe('an ID token', () => {
  it('opens a session through the login playbook', async () => {
    const { session_token, principal } = await auth.login('plain');
    expect(principal).toMatchObject({ email: 'plain@example.com', display_name: 'plain', token_name: null });
    expect(await auth.authenticate(session_token)).toEqual(principal);
    expect(await auth.lastAudit()).toMatchObject({
      user_id: principal.user_id,
      event_type: 'login',
      event_status: 'success',
      ip_address: client.ip,
    });
  });

  it.each<[string, object, Forgery, RegExp]>([
    ['another issuer', { iss: 'https://tenant.example.com/' }, {}, /"iss"/],
    ['another audience', { aud: 'other' }, {}, /"aud"/],
    ['several audiences and no party', { aud: ['noetl-test', 'other'] }, {}, /"azp"/],
    ['another party', { azp: 'other' }, {}, /"azp"/],
    ['a past expiry', { exp: Math.floor(Date.now() / 1000) - 60 }, {}, /"exp"/],
    ['no expiry', { exp: undefined }, {}, /"exp"/],
    ['no subject', { sub: undefined }, {}, /"sub"/],
    ["the local admin's subject", { sub: 'noetl|local-admin' }, {}, /"sub"/],
    ['a subject that cannot be stored', { sub: 'a\0b' }, {}, /"sub"/],
    ['an unknown key', {}, { key: 'unknown' }, /no applicable key/],
    ["another key under the provider's key id", {}, { key: 'impostor' }, /signature/],
    ['alg none', {}, { alg: 'none' }, /"alg"/],
    ['the public key as a shared secret', {}, { alg: 'HS256' }, /"alg"/],
    ['an algorithm that is not pinned', {}, { alg: 'RS512' }, /"alg"/],
  ])('is refused with %s, and audited', async (_fault, claims, forgery, reason) => {
    const runs = await auth.runsOf('auth0_login');
    const id_token = auth.provider.idToken('forged', claims, forgery);
    await expect(auth.call(AUTH.loginWithIdToken, { id_token, client })).rejects.toMatchObject(
      refusal('unauthenticated', reason),
    );
    expect(await auth.runsOf('auth0_login')).toBe(runs);
    expect(await auth.lastAudit()).toMatchObject({
      event_status: 'failure',
      event_details: { reason: expect.stringMatching(reason) },
    });
  });

  it.each(['', 'a.b.c', '{{ 1 }}'])('is refused if it is %j', async (id_token) => {
    await expect(auth.call(AUTH.loginWithIdToken, { id_token, client })).rejects.toMatchObject(
      refusal('unauthenticated'),
    );
  });

  it('may have several audiences if this client is its party', async () => {
    const { principal } = await auth.login('shared', { aud: ['other', 'noetl-test'], azp: 'noetl-test' });
    expect(principal.email).toBe('shared@example.com');
  });

  it('is refused for an inactive user', async () => {
    const { sub, user_id } = await auth.member();
    await auth.cluster.query('UPDATE auth.users SET is_active = false WHERE user_id = $1', [user_id]);
    await expect(auth.login(sub)).rejects.toMatchObject(refusal('unauthenticated', /deactivated/));
    expect(await auth.lastAudit()).toMatchObject({ user_id, event_type: 'login', event_status: 'denied' });
    expect(await auth.cluster.query('SELECT FROM auth.sessions WHERE user_id = $1', [user_id])).toHaveLength(
      1,
    );
  });

  it('keeps quotes and braces in its claims as text', async () => {
    const name = `O'Name"); DROP TABLE auth.users; -- $$ :hours {{ 6 * 7 }} \\ é`;
    const { principal } = await auth.login(name, { email: "o'name@example.com" });
    expect(principal).toMatchObject({ display_name: name, email: "o'name@example.com" });
    expect((await auth.login(name)).principal.user_id).toBe(principal.user_id);
  });

  it.each([
    [undefined, 8],
    [0.5, 0.5],
    [1e6, 24],
  ])('asking for %s hours gets %s', async (asked, hours) => {
    const { principal } = await auth.login('lasting', {}, asked);
    expect((Date.parse(principal.expires_at) - Date.now()) / HOUR).toBeCloseTo(hours, 1);
  });
});

describe('the code flow', () => {
  it('ends in a session, once, on whichever replica', async () => {
    const back = await comeBack('browser');
    const outcomes = await Promise.allSettled(Array.from({ length: 8 }, () => auth.call(AUTH.finish, back)));

    expect(outcomes.filter(({ status }) => status === 'fulfilled')).toMatchObject([
      { value: { return_to: '/runs', login: { principal: { email: 'browser@example.com' } } } },
    ]);
    expect(outcomes.filter(({ status }) => status === 'rejected')).toMatchObject(
      Array(7).fill({ reason: refusal('unauthenticated', /used already/) }),
    );
  });

  it('can be finished only by the browser that began it', async () => {
    const [back, other] = [await comeBack('bound'), await comeBack('other')];
    await expect(auth.call(AUTH.finish, { ...back, binding: other.binding })).rejects.toMatchObject(
      refusal('unauthenticated', /another browser/),
    );
    expect(await auth.call(AUTH.finish, back)).toHaveProperty('login');
  });

  it("refuses another login's code", async () => {
    const [back, other] = [await comeBack('mine'), await comeBack('theirs')];
    const query = { ...back.query, code: other.query['code']! };
    await expect(auth.call(AUTH.finish, { ...back, query })).rejects.toMatchObject(
      refusal('unauthenticated', /invalid_grant/),
    );
  });

  it('refuses a token with another nonce', async () => {
    const back = await comeBack('nonce', { tamper: { nonce: 'another' } });
    await expect(auth.call(AUTH.finish, back)).rejects.toMatchObject(refusal('unauthenticated', /nonce/));
  });

  it("passes on the provider's refusal", async () => {
    const back = await comeBack('silent', { tamper: { prompt: 'none' } });
    await expect(auth.call(AUTH.finish, back)).rejects.toMatchObject(
      refusal('unauthenticated', /login_required/),
    );
  });

  it('gives a command line a code that works once, and only with its verifier', async () => {
    const code_verifier = 'v'.repeat(43);
    const code_challenge = createHash('sha256').update(code_verifier).digest('base64url');
    const { code } = (await auth.call(AUTH.finish, await comeBack('terminal', { code_challenge }))) as {
      code: string;
    };
    const redeem = (code_verifier?: string) => auth.call(AUTH.redeem, { code, code_verifier, client });

    for (const wrong of [undefined, '', code_challenge]) {
      await expect(redeem(wrong)).rejects.toMatchObject(refusal('unauthenticated'));
    }
    expect((await redeem(code_verifier)).principal.email).toBe('terminal@example.com');
    await expect(redeem(code_verifier)).rejects.toMatchObject(refusal('unauthenticated'));
  });

  it('refuses an empty challenge, which would bind nothing', async () => {
    await expect(comeBack('terminal', { code_challenge: '' })).rejects.toMatchObject(refusal('invalid'));
  });
});

it('follows a rotation of the keys, and then refuses the withdrawn one', async () => {
  const id_token = auth.provider.idToken('early');
  const loginWithOldKey = () => auth.call(AUTH.loginWithIdToken, { id_token, client });
  await loginWithOldKey();
  await auth.provider.rotateKeys();

  expect((await waitUntil(() => auth.login('late'))).principal.email).toBe('late@example.com');
  const error = await waitUntil(() =>
    auth.login('late').then(() =>
      loginWithOldKey().then(
        () => false,
        (error) => error,
      ),
    ),
  );
  expect(error).toMatchObject(refusal('unauthenticated', /no applicable key/));
});

it("logs out, and gives the provider's sign-out address", async () => {
  const { token, user_id } = await auth.member();
  const { provider_url } = await auth.call(AUTH.logout, {
    token,
    client,
    return_to: 'http://127.0.0.1:8090/',
  });

  expect(await auth.authenticate(token)).toBeNull();
  expect(await auth.lastAudit()).toMatchObject({ user_id, event_type: 'logout' });
  expect(await (await fetch(provider_url!)).text()).toContain('/session/end/confirm');
  await expect(auth.call(AUTH.logout, { token, client })).rejects.toMatchObject(refusal('unauthenticated'));
});

it('leaves no token or secret in a table, a bucket or a log', async () => {
  const id_token = auth.provider.idToken('auth0|named');
  const { session_token: token } = await auth.call(AUTH.loginWithIdToken, { id_token, client });
  const back = await comeBack('careful');
  const { login } = (await auth.call(AUTH.finish, back)) as { login: Login };
  const apiToken = await auth.call(AUTH.createToken, { token, client, name: 'ci', role: 'viewer', days: 1 });
  await auth.call(AUTH.checkAccess, { token: apiToken.token, client, path: 'a', action: 'modify' });

  const tables = await auth.cluster.query(`
    SELECT query_to_xml(format('TABLE %I.%I', schemaname, tablename), false, false, '')::text
    FROM pg_tables WHERE schemaname IN ('auth', 'noetl')`);
  const streams = await (await auth.bus.ready).jetstreamManager();
  const stored: string[] = [];
  for await (const { config, state } of streams.streams.list()) {
    for (let seq = state.first_seq; seq <= state.last_seq; seq += 1) {
      const message = await streams.streams.getMessage(config.name, { seq }).catch(() => undefined);
      if (message) stored.push(message.subject, message.string());
    }
  }
  const everything = JSON.stringify([tables, stored, auth.cluster.logs()]);

  expect(JSON.stringify(tables)).toContain(sha256(token));
  expect(stored).toContain(`$KV.sessions.${sha256(token)}`);
  const secrets = [
    id_token.split('.')[2]!,
    token,
    login.session_token,
    apiToken.token,
    back.binding,
    back.query['code']!,
    auth.provider.env['OIDC_CLIENT_SECRET']!,
  ];
  expect(secrets.filter((secret) => everything.includes(secret))).toEqual([]);
});

it('keeps its sessions while the provider is away', async () => {
  const { token, user_id } = await auth.member();
  const back = await comeBack('stranded');
  await auth.provider.stop();

  await expect(auth.call(AUTH.finish, back)).rejects.toMatchObject(refusal('unavailable', /provider/));
  expect(await auth.authenticate(token)).toMatchObject({ user_id });
});
