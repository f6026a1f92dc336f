import { AUTH, Bucket } from '@noetl/messaging';
import { waitUntil } from '@noetl/testing';
import { client, refusal, sha256, SYSTEM, useHarness, type Member } from '../test/harness';

const VALIDATE = 'auth0_validate_session';

const auth = useHarness({ auth: { replicas: 3, env: { NOETL_SESSION_SWEEP_SECONDS: '0.5' } } }, 'public');
const cache = () => new Bucket<{ state: string }>(auth.bus, { name: 'sessions', ttlSeconds: 300 });

/** Enough calls at once to reach every replica. */
const everywhere = (token: string) => Promise.all(Array.from({ length: 24 }, () => auth.authenticate(token)));

it('opens a session for a client that has no secret', async () => {
  const redirect_uri = 'http://127.0.0.1:8090/api/auth/callback';
  await auth.provider.allowRedirects([redirect_uri]);
  const { url, binding } = await auth.call(AUTH.begin, { redirect_uri, return_to: '/' });
  const query = Object.fromEntries((await auth.provider.signIn(url, 'public')).searchParams);
  expect(await auth.call(AUTH.finish, { query, binding, client })).toMatchObject({
    login: { principal: { display_name: 'public' } },
  });
});

describe('the cache', () => {
  it('is filled by the login, and then answers without a playbook', async () => {
    const runs = await auth.runsOf(VALIDATE);
    const { session_token, principal } = await auth.login('cached');
    expect(await everywhere(session_token)).toEqual(Array(24).fill(principal));
    expect(await auth.runsOf(VALIDATE)).toBe(runs);
  });

  it('starts no playbook for an unknown token', async () => {
    const { token } = await auth.member();
    const runs = await auth.runsOf(VALIDATE);
    for (const unknown of ['', "' OR true --", '\0', sha256(token)]) {
      expect(await auth.authenticate(unknown)).toBeNull();
    }
    expect(await auth.runsOf(VALIDATE)).toBe(runs);
  });

  it('is filled again by a run that the replicas share', async () => {
    const { session_token, principal } = await auth.login('evicted');
    const runs = await auth.runsOf(VALIDATE);
    await cache().delete(sha256(session_token));

    expect(await everywhere(session_token)).toEqual(Array(24).fill(principal));
    // Two, if the calls fall on both sides of the moment at which a span of sharing ends.
    expect([1, 2]).toContain((await auth.runsOf(VALIDATE)) - runs);
    expect(JSON.parse((await cache().get(sha256(session_token)))!.state)).toEqual(principal);
  });

  it('grants nothing by a planted entry', async () => {
    const [admin, viewer] = [await auth.member('admin'), await auth.member('viewer')];
    const entry = (await cache().get(sha256(admin.token)))!;
    await cache().put(sha256('planted'), entry);
    await cache().put(sha256(viewer.token), entry);

    expect(await auth.authenticate('planted')).toBeNull();
    expect(await auth.authenticate(viewer.token)).toMatchObject({
      user_id: viewer.user_id,
      roles: ['viewer'],
    });
  });
});

describe('a change in plain SQL holds at the next call, on every replica', () => {
  const ITS_ROLE = 'role_id IN (SELECT role_id FROM auth.user_roles WHERE user_id = $1)';

  it.each([
    ['an ended session', 'UPDATE auth.sessions SET is_active = false WHERE user_id = $1', null],
    ['an expired session', 'UPDATE auth.sessions SET expires_at = now() WHERE user_id = $1', null],
    ['an inactive user', 'UPDATE auth.users SET is_active = false WHERE user_id = $1', null],
    ['a deleted user', 'DELETE FROM auth.users WHERE user_id = $1', null],
    ['a removed role', 'DELETE FROM auth.user_roles WHERE user_id = $1', { roles: [], rules: [] }],
    ['an expired role', 'UPDATE auth.user_roles SET expires_at = now() WHERE user_id = $1', { roles: [] }],
    ['a removed permission', `DELETE FROM auth.role_permissions WHERE ${ITS_ROLE}`, { permissions: [] }],
    [
      'a narrowed rule',
      `UPDATE auth.playbook_permissions SET deny_pattern = 'hr/%' WHERE ${ITS_ROLE}`,
      { rules: [{ deny_pattern: 'hr/%' }] },
    ],
  ])('%s', async (role, statement, expected) => {
    await auth.cluster.query(
      `WITH role AS (INSERT INTO auth.roles (role_name) VALUES ($1) RETURNING role_id),
        rule AS (INSERT INTO auth.playbook_permissions (role_id, allow_pattern) SELECT role_id, '%' FROM role)
      INSERT INTO auth.role_permissions (role_id, permission_id) SELECT role_id, 1 FROM role`,
      [role],
    );
    const member = await auth.member(role);
    expect(member).toMatchObject({
      roles: [role],
      permissions: [expect.any(String)],
      rules: [{ deny_pattern: null }],
    });

    await auth.cluster.query(statement, [member.user_id]);
    expect(await everywhere(member.token)).toMatchObject(Array(24).fill(expected));
  });
});

it('deletes expired sessions, and keeps their audit entries', async () => {
  const { user_id } = await auth.member();
  const rowsIn = async (table: string) =>
    (await auth.cluster.query(`SELECT FROM auth.${table} WHERE user_id = $1`, [user_id])).length;
  await auth.cluster.query('UPDATE auth.sessions SET expires_at = now() WHERE user_id = $1', [user_id]);
  await waitUntil(async () => (await rowsIn('sessions')) === 0);
  expect(await rowsIn('audit_log')).toBe(1);
});

describe('an API token', () => {
  const create = ({ token }: { token: string }, role: string, more?: object) =>
    auth.call(AUTH.createToken, { token, client, name: "Nightly 'build'", role, days: 30, ...more });
  const idsFor = async ({ token }: { token: string }) =>
    (await auth.call(AUTH.listTokens, { token, client })).map(({ id }) => id);
  let admin: Member;
  beforeAll(async () => (admin = await auth.member('admin')));

  it('has its one role, and notes its use', async () => {
    const owner = await auth.member('developer', 'viewer');
    const { token, ...created } = await create(owner, 'viewer');
    expect(created).toMatchObject({
      name: "Nightly 'build'",
      role: 'viewer',
      last_used_at: null,
      revoked: false,
    });
    expect(Date.parse(created.expires_at) - Date.parse(created.created_at)).toBe(30 * 86_400_000);
    expect(await auth.lastAudit()).toMatchObject({
      event_type: 'token_created',
      resource_id: `${created.id}`,
    });

    expect(await auth.authenticate(token)).toMatchObject({
      user_id: owner.user_id,
      token_name: created.name,
      roles: ['viewer'],
      permissions: ['catalog:read', 'playbook:view'],
    });
    expect(await auth.call(AUTH.listTokens, { token: owner.token, client })).toEqual([
      { ...created, last_used_at: expect.any(String) },
    ]);
  });

  it('loses its role along with its owner', async () => {
    const owner = await auth.member('admin');
    const { token } = await create(owner, 'developer');
    expect(await auth.authenticate(token)).toMatchObject({ roles: ['developer'] });
    await auth.cluster.query('DELETE FROM auth.user_roles WHERE user_id = $1', [owner.user_id]);
    expect(await auth.authenticate(token)).toMatchObject({ roles: [], rules: [] });
  });

  it('cannot widen or prolong what its maker has', async () => {
    await expect(create(await auth.member('viewer'), 'developer')).rejects.toMatchObject(
      refusal('forbidden'),
    );
    await expect(create(await create(admin, 'admin'), 'viewer')).rejects.toMatchObject(refusal('forbidden'));
    await expect(create({ token: 'none' }, 'viewer')).rejects.toMatchObject(refusal('unauthenticated'));
  });

  it.each([{ days: 366 }, { name: '' }, { name: 'a\nb' }, { role: "no'such" }])(
    'is refused with %j',
    async (fault) => {
      await expect(create(admin, 'viewer', fault)).rejects.toMatchObject(refusal('invalid'));
    },
  );

  it('is seen and revoked by its owner and by admins alone', async () => {
    const [owner, stranger] = [await auth.member('viewer'), await auth.member('viewer')];
    const [first, second] = [await create(owner, 'viewer'), await create(owner, 'viewer')];
    const revoke = ({ token }: { token: string }, id: number) =>
      auth.call(AUTH.revokeToken, { token, client, id });

    expect([await idsFor(owner), await idsFor(stranger), await idsFor(first)]).toEqual([
      [second.id, first.id],
      [],
      [first.id],
    ]);
    expect(await idsFor(admin)).toContain(first.id);
    for (const [by, id] of [
      [stranger, first.id],
      [second, first.id],
      [admin, owner.session_id],
    ] as const) {
      await expect(revoke(by, id)).rejects.toMatchObject(refusal('not_found'));
    }
    expect([await revoke(owner, first.id), await revoke(admin, second.id)]).toMatchObject([
      { revoked: true },
      { revoked: true },
    ]);
    expect([await auth.authenticate(first.token), await auth.authenticate(second.token)]).toEqual([
      null,
      null,
    ]);
  });
});

it('audits whatever the gateway sends, and lists it in pages', async () => {
  for (const resource_id of ['older', "it's\0new"]) {
    await auth.call(AUTH.audit, {
      user_id: 10_000,
      event_type: 'request',
      event_status: 'denied',
      resource_id,
      event_details: { path: '\0\ud800' },
      client: { ip: 'unknown' },
    });
  }
  const newest = (await auth.lastAudit())!;
  expect(newest).toMatchObject({
    user_id: null,
    resource_id: "it's\uFFFDnew",
    event_details: { path: '\uFFFD\uFFFD' },
    ip_address: null,
  });
  expect(await auth.call(AUTH.auditLog, { before: newest.log_id, limit: 1 })).toMatchObject([
    { resource_id: 'older' },
  ]);
  await expect(auth.call(AUTH.auditLog, { before: 'x', limit: 1 })).rejects.toMatchObject(refusal('invalid'));
});

it('keeps sessions, and signs users in, after NATS has lost its store', async () => {
  const { session_token, principal } = await auth.login('survivor');
  await auth.cluster.faults.restartNats({ wipe: true });
  expect(await waitUntil(() => auth.authenticate(session_token))).toEqual(principal);
  expect((await waitUntil(() => auth.login('survivor'))).principal.user_id).toBe(principal.user_id);
});

it('refuses a login whose playbook fails, and keeps the cause to its log', async () => {
  await auth.cluster.api.register(`
    metadata: { path: ${SYSTEM}auth0_login }
    workflow:
      - step: start
        tool: { kind: noop, result: { status: error, message: a private cause } }`);
  await expect(auth.login('unlucky')).rejects.toMatchObject(
    refusal('unavailable', /auth0_login failed in execution \d+$/),
  );
  await waitUntil(() => auth.cluster.logs().includes('a private cause'));
});
