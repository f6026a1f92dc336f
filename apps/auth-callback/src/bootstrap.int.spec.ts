import { AUTH, CATALOG, CREDENTIALS } from '@noetl/messaging';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { client, refusal, SYSTEM, useHarness } from '../test/harness';

const PLAYBOOKS = [
  ...['auth0_login', 'auth0_validate_session', 'check_playbook_access'],
  ...['provision_auth_schema', 'setup_admin_permissions', 'user_management'],
].map((name) => SYSTEM + name);
const TABLES = [
  'audit_log',
  'permissions',
  'playbook_permissions',
  'role_permissions',
  'roles',
  'sessions',
  'user_roles',
  'users',
];

const auth = useHarness({}, 'none');
const bootstrap = () => auth.call(AUTH.bootstrap, {});
const redeem = (code: string) => auth.call(AUTH.redeem, { code, client });
const localLogin = async () => redeem((await auth.call(AUTH.localAdminCode, {})).code);

const rules = () =>
  auth.cluster.query(`
    SELECT role_name, allow_pattern FROM auth.roles LEFT JOIN auth.playbook_permissions USING (role_id) ORDER BY 1, 2`);

it('registers everything once, though the replicas start together', async () => {
  const catalog = await auth.call(CATALOG.list, {});
  expect(catalog.map(({ path, version }) => `${path}@${version}`).sort()).toEqual(
    PLAYBOOKS.map((path) => `${path}@1`),
  );
  expect(await auth.call(CREDENTIALS.list, {})).toMatchObject([{ tags: ['system'] }, { tags: ['system'] }]);
  expect(await bootstrap()).toEqual({
    registered: [],
    unchanged: ['pg_auth', 'nats_credential', ...PLAYBOOKS],
  });
  expect((await auth.run('provision_auth_schema')).result).toEqual({ tables: TABLES });
});

it('restores what was replaced, once among calls that race', async () => {
  const path = `${SYSTEM}auth0_login`;
  await auth.cluster.api.register(`{ metadata: { path: ${path} }, workflow: [{ step: start }] }`);
  await auth.cluster.api.addCredential({ name: 'pg_auth', type: 'postgres', data: {} });

  const reports = await Promise.all(Array.from({ length: 4 }, bootstrap));
  expect(reports.flatMap(({ registered }) => registered)).toEqual(['pg_auth', path]);
});

it('ships playbooks that raise no warning', async () => {
  for (const path of PLAYBOOKS) {
    const { content } = await auth.call(CATALOG.get, { path });
    expect(await auth.call(CATALOG.register, { content, resource_type: 'Playbook' })).toMatchObject({
      path,
      diagnostics: [],
    });
  }
});

it('lets the local admin in, once for each code, and nobody by a provider', async () => {
  const { code } = await auth.call(AUTH.localAdminCode, {});
  expect((await redeem(code)).principal.roles).toEqual(['admin']);
  await expect(redeem(code)).rejects.toMatchObject(refusal('unauthenticated'));
  await expect(auth.call(AUTH.loginWithIdToken, { id_token: 'any', client })).rejects.toMatchObject(
    refusal('unauthenticated', /no identity provider/),
  );
});

it("leaves an operator's edits alone", async () => {
  await auth.cluster.query(`
    DELETE FROM auth.roles WHERE role_name = 'analyst';
    DELETE FROM auth.playbook_permissions WHERE NOT can_execute;
    UPDATE auth.playbook_permissions SET allow_pattern = 'shop/%'`);
  const edited = await rules();
  await bootstrap();
  expect(await rules()).toEqual(edited);
});

it("restores the admin's wildcard on request, and promotes only the user who is named", async () => {
  await auth.cluster.query("INSERT INTO auth.users (auth0_id, email) VALUES ('o''hara', '')");
  expect(await auth.run('setup_admin_permissions', { subject: 'nobody' })).toMatchObject({
    status: 'FAILED',
  });
  expect(await auth.run('setup_admin_permissions', { subject: "o'hara" })).toMatchObject({
    status: 'COMPLETED',
  });

  expect((await rules()).map(Object.values)).toEqual([
    ['admin', '%'],
    ['admin', 'shop/%'],
    ['developer', 'shop/%'],
    ['viewer', null],
  ]);
  const held = await auth.cluster.query(`
    SELECT role_name FROM auth.users JOIN auth.user_roles USING (user_id) JOIN auth.roles USING (role_id)
    WHERE auth0_id = 'o''hara' ORDER BY 1`);
  expect(held).toEqual([{ role_name: 'admin' }, { role_name: 'developer' }]);
});

it('upgrades an older schema: users and rules stay, and tokens in clear go', async () => {
  await auth.cluster.query('DROP SCHEMA auth CASCADE');
  await expect(auth.authenticate('any')).rejects.toMatchObject(refusal('unavailable', /bootstrapped/));
  await auth.cluster.query(readFileSync(join(__dirname, '../test/older-schema.sql'), 'utf8'));
  await bootstrap();

  expect(await auth.cluster.query('TABLE auth.sessions')).toEqual([]);
  expect((await rules()).map(Object.values)).toEqual([
    ['admin', '%'],
    ['analyst', 'reports/%'],
    ['developer', '%'],
    ['viewer', '%'],
  ]);

  const { session_token: token, principal } = await localLogin();
  const grant = {
    action: 'update_user_roles',
    user_id: 1,
    role_names: ['viewer'],
    granted_by: principal.user_id,
  };
  expect((await auth.run('user_management', grant)).result).toMatchObject({ success: true });
  expect((await auth.run('user_management')).result).toMatchObject({ count: 2 });
  const created = await auth.call(AUTH.createToken, { token, client, name: 'ci', role: 'analyst', days: 1 });
  expect(await auth.authenticate(created.token)).toMatchObject({
    rules: [{ allow_pattern: 'reports/%', can_view: true }],
  });

  await auth.cluster.query('DELETE FROM auth.sessions');
  expect(await auth.lastAudit()).toMatchObject({ event_type: 'token_created', ip_address: client.ip });
});
