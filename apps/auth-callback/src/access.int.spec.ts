import { isLike, mayAccess, type Action, type PathRule } from '@noetl/access';
import { AUTH } from '@noetl/messaging';
import fc from 'fast-check';
import { client, sha256, SYSTEM, useHarness, type Member } from '../test/harness';

const SEED = 20_260_219;

const auth = useHarness({ auth: { replicas: 1 } });

async function check({ token }: Member, action: Action, path: string): Promise<boolean> {
  return (await auth.call(AUTH.checkAccess, { token, client, action, path })).allowed;
}

/** A user with a role of their own that has these rules, each of which allows viewing unless it says otherwise. */
async function memberWith(rules: readonly Partial<PathRule>[], ...roles: string[]): Promise<Member> {
  const [role] = await auth.cluster.query<{ role_name: string }>(
    `WITH role AS (INSERT INTO auth.roles (role_name) VALUES ('it''s ' || gen_random_uuid()) RETURNING *), rules AS (
      INSERT INTO auth.playbook_permissions (role_id, playbook_path, allow_pattern, deny_pattern, can_execute, can_view, can_modify)
      SELECT role.role_id, playbook_path, allow_pattern, deny_pattern, can_execute IS TRUE, can_view IS NOT FALSE, can_modify IS TRUE
      FROM role, json_populate_recordset(NULL::auth.playbook_permissions, $1)
    ) SELECT role_name FROM role`,
    [JSON.stringify(rules)],
  );
  return auth.member(role!.role_name, ...roles);
}

describe('the access rule', () => {
  it.each<[string, Partial<PathRule>[], Record<string, boolean>]>([
    ['an exact path is no pattern', [{ playbook_path: 'a/%' }], { 'a/%': true, 'a/b': false }],
    ['% spans folders, and case counts', [{ allow_pattern: 'a/%' }], { 'a/b/c': true, 'A/b': false }],
    ['_ is one character, and * itself', [{ allow_pattern: '_*' }], { 'é*': true, ab: false }],
    [
      'a deny pattern narrows its rule',
      [{ allow_pattern: '%', deny_pattern: 'hr/%' }],
      { a: true, 'hr/pay': false },
    ],
    [
      'it does so for an exact path too',
      [{ playbook_path: 'hr/pay', deny_pattern: 'hr/%' }],
      { 'hr/pay': false },
    ],
    [
      'it leaves other rules alone',
      [{ allow_pattern: '%', deny_pattern: 'hr/%' }, { playbook_path: 'hr/rota' }],
      { 'hr/rota': true },
    ],
    [
      'quotes are text',
      [{ playbook_path: `o'clock "$$` }],
      { [`o'clock "$$`]: true, "' OR '1'='1": false, '{{ 1 }}\0': false },
    ],
    [
      'no rule reaches the system playbooks',
      [{ allow_pattern: '%' }],
      { [`${SYSTEM}user_management`]: false },
    ],
  ])('%s', async (_rule, rules, expected) => {
    const member = await memberWith(rules);
    const verdicts = await Promise.all(
      Object.keys(expected).map(async (path) => [path, await check(member, 'view', path)]),
    );
    expect(Object.fromEntries(verdicts)).toEqual(expected);
  });

  it.each([
    ['admin', [true, true, true]],
    ['developer', [true, true, false]],
    ['analyst', [true, false, false]],
    ['viewer', [true, false, false]],
  ])('lets the default %s view, execute and modify: %j', async (role, expected) => {
    const member = await auth.member(role);
    const actions = ['view', 'execute', 'modify'] as const;
    expect(await Promise.all(actions.map((action) => check(member, action, 'shop/orders')))).toEqual(
      expected,
    );
  });

  it('ignores an expired role, and audits the denial', async () => {
    const member = await auth.member('admin');
    expect(await check(member, 'modify', `${SYSTEM}auth0_login`)).toBe(true);
    await auth.cluster.query('UPDATE auth.user_roles SET expires_at = now() WHERE user_id = $1', [
      member.user_id,
    ]);

    expect(await check(member, 'view', 'a')).toBe(false);
    expect(await auth.lastAudit()).toMatchObject({
      event_type: 'access_check',
      event_status: 'denied',
      resource_id: 'a',
    });
  });

  it('denies a session that has ended, in the service and in the playbook', async () => {
    const { token } = await auth.member('admin');
    await auth.call(AUTH.logout, { token, client });

    expect(await auth.call(AUTH.checkAccess, { token, client, action: 'view', path: 'a' })).toMatchObject({
      allowed: false,
      principal: null,
    });
    const { result } = await auth.run('check_playbook_access', {
      token_hash: sha256(token),
      playbook_path: 'a',
    });
    expect(result).toMatchObject({ allowed: false, user: null });
  });
});

describe('the library and the SQL agree', () => {
  const textOf = (...units: string[]) => fc.string({ unit: fc.constantFrom(...units), maxLength: 4 });

  it('on patterns', async () => {
    const text = textOf('a', 'a', '%', '%', '_', '\\', '\\', "'", '\n', '😀');
    const pairs = fc.sample(fc.tuple(text, text), { seed: SEED, numRuns: 20_000 });
    const rows = await auth.cluster.query<{ like: boolean }>(
      'SELECT auth.is_like(pair->>0, pair->>1) AS like FROM json_array_elements($1) pair',
      [JSON.stringify(pairs)],
    );
    expect(pairs.filter(([path, pattern], index) => isLike(path, pattern) !== rows[index]!.like)).toEqual([]);
    expect(rows.filter(({ like }) => like).length).toBeGreaterThan(1000);
  });

  it('on access', async () => {
    const path = fc
      .tuple(fc.constantFrom('', '', SYSTEM), textOf('a', 'a', "'", '\\'))
      .map((parts) => parts.join(''));
    const pattern = textOf('%', '%', '%', '_', 'a', "'", '\\');
    const rule = fc.record({
      playbook_path: fc.option(path),
      allow_pattern: pattern,
      deny_pattern: fc.option(pattern, { freq: 2 }),
      can_execute: fc.boolean(),
      can_view: fc.boolean(),
      can_modify: fc.boolean(),
    });
    const question = fc.tuple(fc.constantFrom<Action>('execute', 'view', 'modify'), path);
    const scenario = fc.tuple(
      fc.array(rule, { minLength: 1, maxLength: 5 }),
      fc.array(question, { minLength: 10, maxLength: 10 }),
    );

    const verdicts = new Set<boolean>();
    for (const [rules, questions] of fc.sample(scenario, { seed: SEED, numRuns: 12 })) {
      const member = await memberWith(rules);
      const answers = await Promise.all(questions.map((asked) => check(member, ...asked)));
      expect({ rules, answers }).toEqual({
        rules,
        answers: questions.map((asked) => mayAccess(member, ...asked)),
      });
      for (const answer of answers) verdicts.add(answer);
    }
    expect(verdicts.size).toBe(2);
  }, 180_000);
});

describe('user_management', () => {
  let admin: Member;
  beforeAll(async () => (admin = await auth.member('admin')));

  const manage = async (action: string, payload?: object) =>
    (await auth.run('user_management', { action, granted_by: admin.user_id, ...payload })).result;
  const rolesOf = async ({ token }: Member) => (await auth.authenticate(token))!.roles;

  it('lists users and roles', async () => {
    const user = {
      user_id: admin.user_id,
      auth0_id: admin.sub,
      is_active: true,
      roles: [{ role_id: 1, role_name: 'admin' }],
    };
    expect(await manage('get_user', user)).toMatchObject({ success: true, action: 'get_user', user });
    expect(await manage('get_user', { user_id: 10_000 })).toMatchObject({
      success: false,
      error: 'there is no such user',
    });
    expect(await manage('list_users')).toMatchObject({
      count: admin.user_id,
      users: expect.arrayContaining([expect.objectContaining(user)]),
    });
    expect(await manage('list_roles')).toMatchObject({
      roles: expect.arrayContaining([expect.objectContaining({ role_name: 'viewer' })]),
    });
  });

  it('replaces roles, and records who did', async () => {
    const member = await auth.member('viewer');
    const { user_id } = member;
    await auth.cluster.query(`INSERT INTO auth.roles (role_name) VALUES ('o''brien, "x"')`);
    const roles = ['developer', `o'brien, "x"`];

    expect(await manage('update_user_roles', { user_id, role_names: [...roles, 'developer'] })).toMatchObject(
      { success: true, roles },
    );
    expect(await rolesOf(member)).toEqual(roles);
    expect(
      await auth.cluster.query('SELECT DISTINCT granted_by::int FROM auth.user_roles WHERE user_id = $1', [
        user_id,
      ]),
    ).toEqual([{ granted_by: admin.user_id }]);
    expect(await auth.lastAudit()).toMatchObject({
      user_id: admin.user_id,
      event_type: 'roles_replaced',
      event_details: { roles },
    });

    await manage('update_user_roles', { user_id, role_names: [] });
    expect(await rolesOf(member)).toEqual([]);
  });

  it.each([
    [
      'a role is unknown',
      { role_names: ['admin', "nope'"] },
      { success: false, error: `there is no role "nope'"` },
    ],
    ['no roles are given', {}, { success: false, error: 'role_names must be a list' }],
    ['the grant cannot be written', { role_names: ['admin'], granted_by: 10_000 }, null],
  ])('changes no role if %s', async (_fault, payload, result) => {
    const member = await auth.member('viewer');
    expect({
      result: await manage('update_user_roles', { user_id: member.user_id, ...payload }),
    }).toMatchObject({ result });
    expect(await rolesOf(member)).toEqual(['viewer']);
  });

  it('leaves no mix of replacements that race', async () => {
    const member = await auth.member();
    const sets = [
      ['admin', 'analyst'],
      ['developer', 'viewer'],
    ];
    const results = await Promise.all(
      Array.from({ length: 8 }, (_, index) =>
        manage('update_user_roles', { user_id: member.user_id, role_names: sets[index % 2] }),
      ),
    );
    expect(results).toMatchObject(Array(8).fill({ success: true }));
    expect(sets).toContainEqual(await rolesOf(member));
  });

  it('deactivates a user, whose sessions stay ended when they are activated again', async () => {
    const { user_id, token, sub } = await auth.member('viewer');
    expect(await manage('deactivate_user', { user_id })).toMatchObject({ success: true, is_active: false });
    expect(await auth.lastAudit()).toMatchObject({
      user_id: admin.user_id,
      event_type: 'user_deactivated',
      resource_id: `${user_id}`,
    });

    await manage('activate_user', { user_id });
    expect(await auth.authenticate(token)).toBeNull();
    expect((await auth.login(sub)).principal.roles).toEqual(['viewer']);
  });

  it("uses no database of the caller's choosing", async () => {
    expect(await manage('list_roles', { db_credential: 'other' })).toMatchObject({ success: true });
  });
});
