import { startCluster, startOidcProvider, waitUntil, type Cluster, type OidcProvider } from '@noetl/testing';
import { randomUUID } from 'node:crypto';
import { existsSync, readFileSync, statSync } from 'node:fs';
import { ended, playbook, transcript, Workspace, type Ended } from '../../test/workspace';

const CONFIG = '.noetl/config.yaml';
const ADMIN = 'admin';
const PATIENT = { timeoutMs: 60_000 };

const workspace = new Workspace();
let provider: OidcProvider;
let cluster: Cluster;

jest.setTimeout(120_000);

beforeAll(async () => {
  provider = await startOidcProvider();
  cluster = await startCluster({
    auth: { env: { ...provider.env, NOETL_ADMIN_SUBJECTS: ADMIN } },
    env: { GATEWAY_LOGINS_PER_MINUTE: '1000', NOETL_DRAIN_SECONDS: '1' },
  });
  await provider.allowRedirects([`${cluster.gatewayUrl}/api/auth/callback`]);
  for (const [name, command] of Object.entries({ greeting: 'echo hello', endless: 'echo on; sleep 600' }))
    await cluster.api.register(
      playbook(`workflow: [{step: start, tool: {kind: shell, command: ${command}}}]`, name),
    );
});
afterAll(() => Promise.all([cluster.stop(), provider.stop()]));
beforeEach(() => void (workspace.env = { NOETL_SERVER_URL: cluster.gatewayUrl, BROWSER: 'none' }));

/** Gives the session's token. */
async function signIn(subject: string): Promise<string> {
  const { session_token } = await workspace.json('auth', 'login', '--auth0-token', provider.idToken(subject));
  return String(session_token);
}

async function signInWithRole(role: string): Promise<string> {
  const subject = randomUUID();
  await cluster.query(
    `WITH added AS (INSERT INTO auth.users (auth0_id, email) VALUES ($1, $2) RETURNING user_id)
     INSERT INTO auth.user_roles (user_id, role_id) SELECT user_id, role_id FROM added, auth.roles WHERE role_name = $3`,
    [subject, `${subject}@example.com`, role],
  );
  return signIn(subject);
}

/** Does what a browser and its user would, and gives the last page. */
async function browse(link: string, subject: string): Promise<Response> {
  const begun = await fetch(link, { redirect: 'manual' });
  const callback = await provider.signIn(begun.headers.get('location') ?? '', subject);
  const cookie = begun.headers.getSetCookie().map((each) => each.replace(/;.*/, ''));
  return fetch(callback, { headers: { cookie: cookie.join('; ') } });
}

async function beginLogin(...flags: string[]): Promise<{ link: string; end: Promise<Ended> }> {
  const child = workspace.start('auth', 'login', '--json', ...flags);
  const [output, end] = [transcript(child), ended(child)];
  const [link] = await waitUntil(() => /http\S+code_challenge\S+(?=\n)/.exec(output()), PATIENT);
  return { link, end };
}

function failure(message: RegExp, code = 1): Partial<Ended> {
  return { code, stderr: expect.stringMatching(message) };
}

describe('login', () => {
  test('opens BROWSER, and saves the session in a private context that later commands use', async () => {
    workspace.write('my browser.sh', 'printf %s "$1" > draft; mv draft opened');
    workspace.env['BROWSER'] = 'sh "my browser.sh"';
    const { link, end } = await beginLogin('--context', 'prod', '--pkce');
    await waitUntil(() => existsSync(workspace.path('opened')), PATIENT);
    expect(readFileSync(workspace.path('opened'), 'utf8')).toBe(link);
    expect(await (await browse(link, ADMIN)).text()).toContain('go back to the terminal');

    const answer = JSON.parse((await end).stdout);
    expect(answer).toEqual({
      gateway_url: cluster.gatewayUrl,
      saved_context: 'prod',
      session_token: expect.any(String),
      login: expect.objectContaining({ status: 'authenticated' }),
    });
    expect(statSync(workspace.path(CONFIG)).mode & 0o777).toBe(0o600);
    workspace.env = {};
    expect((await workspace.noetl('whoami')).stdout).toContain('admin@example.com');
    expect((await workspace.noetl('context', 'list', '-j')).stdout).not.toContain(answer.session_token);
  });

  test('two can wait at once, even without a browser, and a stray request ends neither', async () => {
    workspace.env['BROWSER'] = workspace.path('missing');
    const logins = [await beginLogin('--no-save'), await beginLogin('--no-save', '--browser-pkce')];
    for (const [index, { link, end }] of logins.entries()) {
      const listener = new URL(link).searchParams.get('return_to') ?? '';
      expect((await fetch(new URL('?code=stray', listener))).status).toBe(400);
      await browse(link, `user-${index}`);
      expect(JSON.parse((await end).stdout)).toMatchObject({
        saved_context: null,
        login: { user: { email: `user-${index}@example.com` } },
      });
    }
    expect(existsSync(workspace.path(CONFIG))).toBe(false);
  });

  test.each([
    ['--auth0-token', ''],
    ['--auth0', ''],
    ['--auth0-callback-url', 'http://127.0.0.1/callback#state=1&id_token='],
  ])('%s reads from stdin', async (flag, prefix) => {
    const child = workspace.start('auth', 'login', flag, '-');
    child.stdin.end(`${prefix}${provider.idToken(ADMIN)}\n`);
    expect(await ended(child)).toMatchObject({
      code: 0,
      stdout: expect.stringContaining('as admin@example.com'),
    });
  });

  test.each([
    [['--auth0-token', 'a.b.c'], /login failed: the ID token was refused/, 1],
    [['--token', 'noetl_unknown'], /login failed: the token is not valid/, 1],
    [['--auth0-callback-url', 'http://127.0.0.1/?error=denied'], /has no id_token/, 2],
    [['--token', 'a', '--pkce'], /cannot be used with/, 2],
  ])('%j is refused, and saves nothing', async (flags, message, code) => {
    expect(await workspace.noetl('auth', 'login', ...flags)).toMatchObject(failure(message, code));
    expect(existsSync(workspace.path(CONFIG))).toBe(false);
  });

  test("does not take over another server's context", async () => {
    await workspace.noetl('context', 'add', 'api', '--server-url', cluster.url);
    expect(
      await workspace.noetl('--server-url', cluster.gatewayUrl, 'auth', 'login', '--context', 'api'),
    ).toMatchObject(failure(/the context api is for/, 2));
  });
});

test('logout ends the session on the server, and forgets the token', async () => {
  const token = await signIn(ADMIN);
  expect(await workspace.json('auth', 'logout')).toMatchObject({ status: 'logged_out' });
  expect(readFileSync(workspace.path(CONFIG), 'utf8')).not.toContain(token);
  expect(await workspace.noetl('--session-token', token, 'whoami')).toMatchObject(failure(/does not accept/));
  expect(await workspace.noetl('list', 'playbooks')).toMatchObject(
    failure(/not signed in.*noetl auth login/),
  );
  expect(await workspace.noetl('auth', 'logout')).toMatchObject({ code: 0 });
});

test('an API token signs in until it is revoked', async () => {
  await signInWithRole('developer');
  const token = (await workspace.noetl('auth', 'token', 'create', 'ci', '--role', 'developer')).stdout.trim();
  expect(await workspace.json('--session-token', token, 'auth', 'whoami')).toMatchObject({
    token_name: 'ci',
  });
  expect(await workspace.json('auth', 'login', '--token', token, '--no-save')).toMatchObject({
    login: { user: { roles: ['developer'] } },
  });

  const { items } = (await workspace.json('auth', 'token', 'list')) as { items: { id: number }[] };
  expect(await workspace.json('auth', 'token', 'revoke', `${items[0]?.id}`)).toMatchObject({ revoked: true });
  await waitUntil(
    async () => (await workspace.noetl('--session-token', token, 'whoami')).code === 1,
    PATIENT,
  );
});

test('a developer follows a run through the gateway, and a viewer is told why not', async () => {
  await signInWithRole('developer');
  const { execution_id, status } = await workspace.json('exec', 'greeting', '--wait');
  expect(status).toBe('COMPLETED');

  await signInWithRole('viewer');
  expect((await workspace.noetl('logs', String(execution_id), '--follow')).stdout).toContain('hello');
  expect(await workspace.noetl('exec', 'greeting')).toMatchObject(
    failure(/playbook:execute.*an admin can grant/),
  );
});

test('a follower whose session ends is told to sign in', async () => {
  await signInWithRole('developer');
  const child = workspace.start('exec', 'endless', '--wait');
  const [output, end] = [transcript(child), ended(child)];
  await waitUntil(() => / on\n/.test(output()), PATIENT);
  await workspace.noetl('auth', 'logout');
  expect(await end).toMatchObject(failure(/was not cancelled.*noetl auth login/s));
});

test('bootstrap changes nothing the second time, on either listener', async () => {
  await signIn(ADMIN);
  const unchanged = { registered: [], unchanged: expect.arrayContaining(['pg_auth']) };
  expect(await workspace.json('auth', 'bootstrap')).toMatchObject(unchanged);
  expect(await workspace.json('--server-url', cluster.url, 'auth', 'bootstrap')).toMatchObject(unchanged);
});

test('one listener taken for the other is named as such', async () => {
  expect(await workspace.noetl('exec', 'greeting')).toMatchObject(failure(/add --gateway/));
  workspace.env['NOETL_SERVER_URL'] = cluster.url;
  expect(await workspace.noetl('auth', 'login')).toMatchObject(failure(/is not a public gateway/));
  expect(await workspace.noetl('auth', 'link')).toMatchObject(failure(/there is no local admin/));
});
