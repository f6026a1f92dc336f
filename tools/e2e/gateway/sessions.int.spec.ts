import { createHash } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { Client, cookiesOf } from './test/client';
import { ENDLESS, NOOP, SYSTEM, useSite, type Member } from './test/use-site';

const PROMISED_MS = 1000;

const site = useSite({ gateways: 2, auth: { replicas: 2 }, env: { NOETL_LOG_LEVEL: 'debug' } });
const { cluster, anonymous } = site;
let admin: Member;

const onBoth = (token: string, line: string, body?: object) =>
  Promise.all(cluster.gatewayUrls.map((url) => new Client(url, token).status(line, body)));

async function manage({ id }: Member, payload: object): Promise<void> {
  const { executionId } = await admin.executePlaybook(`${SYSTEM}user_management`, {
    user_id: id,
    ...payload,
  });
  expect((await cluster.completed(String(executionId))).result).toMatchObject({ success: true });
}

beforeAll(async () => {
  await site.provider().allowRedirects(cluster.gatewayUrls.map((url) => `${url}/api/auth/callback`));
  await cluster.register(NOOP, 'tests/job');
  admin = await site.member('admin');
});

describe('a second after', () => {
  it.each<[string, (user: Member) => Promise<unknown>, number]>([
    ['a logout', (user) => user.send('POST /api/auth/logout'), 401],
    ['a deactivation', (user) => manage(user, { action: 'deactivate_user' }), 401],
    ['the loss of a role', (user) => manage(user, { action: 'update_user_roles', role_names: [] }), 403],
  ])('%s, both gateways refuse, and open streams end', async (_change, change, status) => {
    const user = await site.member('developer');
    const id = await cluster.start(ENDLESS);
    const stream = await new Client(cluster.gatewayUrls[1]!, user.token).stream(
      `/noetl/executions/${id}/stream`,
    );
    expect(await onBoth(user.token, 'GET /noetl/executions')).toEqual([200, 200]);

    await change(user);
    await sleep(PROMISED_MS);
    expect(await onBoth(user.token, 'GET /noetl/executions')).toEqual([status, status]);
    expect(await stream.next('error')).toMatchObject({
      data: { detail: expect.stringMatching(/ended|roles/) },
    });
    expect(await stream.next()).toBeUndefined();
    await admin.send(`POST /noetl/executions/${id}/cancel`);
  });

  it('the grant of a role, both gateways allow', async () => {
    const user = await site.member('viewer');
    expect(await onBoth(user.token, 'POST /noetl/execute', { path: 'tests/job' })).toEqual([403, 403]);
    await manage(user, { action: 'update_user_roles', role_names: ['developer'] });
    await sleep(PROMISED_MS);
    expect(await onBoth(user.token, 'POST /noetl/execute', { path: 'tests/job' })).toEqual([200, 200]);
  });

  it('the revocation of an API token, both gateways refuse it', async () => {
    const { body } = await admin.send<{ id: number; token: string }>('POST /api/auth/tokens', {
      name: 'ci',
      role: 'viewer',
    });
    expect(await onBoth(body.token, 'GET /noetl/executions')).toEqual([200, 200]);
    expect(await onBoth(body.token, 'POST /noetl/execute', { path: 'tests/job' })).toEqual([403, 403]);
    expect((await admin.send('GET /api/auth/tokens')).body.items).toMatchObject([
      { name: 'ci', revoked: false },
    ]);

    await admin.send(`DELETE /api/auth/tokens/${body.id}`);
    await sleep(PROMISED_MS);
    expect(await onBoth(body.token, 'GET /noetl/executions')).toEqual([401, 401]);
    expect(cluster.logs()).not.toContain(body.token);
  });
});

it('answers questions about a token', async () => {
  const { token: session_token, id } = await site.member('viewer');
  const user = {
    user_id: id,
    email: expect.any(String),
    display_name: expect.any(String),
    roles: ['viewer'],
  };
  const ask = async (route: string, body: object) =>
    (await anonymous(1).send(`POST /api/auth/${route}`, body)).body;
  const message = expect.any(String);

  expect(await ask('validate', { session_token })).toEqual({
    valid: true,
    user,
    expires_at: expect.any(String),
    message,
  });
  expect(await ask('validate', { session_token: 'none' })).toEqual({
    valid: false,
    user: null,
    expires_at: null,
    message,
  });
  for (const [permission_type, allowed] of [
    ['view', true],
    ['edit', false],
  ]) {
    const question = { playbook_path: "o'clock/job", permission_type };
    expect(await ask('check-access', { session_token, ...question })).toEqual({
      allowed,
      user,
      ...question,
      message,
    });
  }
  expect(cluster.logs()).not.toContain(session_token);
});

it('refuses a forged ID token', async () => {
  const auth0_token = site.provider().idToken('someone', {}, { key: 'impostor' });
  expect(await anonymous().send('POST /api/auth/login', { auth0_token })).toMatchObject({
    status: 401,
    body: { error: expect.any(String) },
  });
});

describe('a login through the provider', () => {
  async function begin(query = ''): Promise<{ callback: string; cookies: { cookie: string } }> {
    const begun = await anonymous().send(`GET /api/auth/login${query}`);
    const { pathname, search } = await site.provider().signIn(begun.headers.get('location')!, 'someone');
    return { callback: `GET ${pathname}${search}`, cookies: cookiesOf(begun) };
  }

  it('ends on any gateway, but only once', async () => {
    const { callback, cookies } = await begin();
    const finished = await anonymous(1).send(callback, undefined, cookies);
    expect(await anonymous().status('GET /api/auth/me', undefined, cookiesOf(finished))).toBe(200);
    expect(await anonymous().status(callback, undefined, cookies)).toBe(401);
  });

  it('does not end in another browser', async () => {
    const [own, other] = [await begin(), await begin()];
    expect(await anonymous().status(own.callback, undefined, other.cookies)).toBe(401);
  });

  it('gives a command-line client a code that only its verifier redeems', async () => {
    const code_verifier = 'v'.repeat(43);
    const code_challenge = createHash('sha256').update(code_verifier).digest('base64url');
    const return_to = 'http://127.0.0.1:5000/callback?state=own';
    const newCode = async (): Promise<string> => {
      const { callback, cookies } = await begin(`?${new URLSearchParams({ code_challenge, return_to })}`);
      const finished = await anonymous().send(callback, undefined, cookies);
      expect(cookiesOf(finished).cookie).not.toContain('session_token');
      return finished.headers.get('location')!.replace(`${return_to}&code=`, '');
    };
    const redeem = (body: object) => anonymous(1).send('POST /api/auth/redeem', body);

    expect((await redeem({ code: await newCode(), code_verifier: 'other' })).status).toBe(401);
    expect(await anonymous().status(`GET /api/auth/local?code=${await newCode()}`)).toBe(401);
    const code = await newCode();
    expect((await redeem({ code, code_verifier })).body).toMatchObject({
      status: 'authenticated',
      user: { email: 'someone@example.com' },
    });
    expect((await redeem({ code, code_verifier })).status).toBe(401);
  });
});
