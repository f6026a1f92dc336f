import { waitUntil } from '@noetl/testing';
import { documentOf } from '../test/use-cluster';
import { NOOP, SYSTEM, useSite, type Member } from './test/use-site';

const PLAYBOOK_PERMISSIONS = [
  'playbook:execute',
  'playbook:view',
  'playbook:modify',
  'catalog:read',
  'catalog:write',
];
const USERS = `${SYSTEM}user_management`;

const site = useSite();
const { cluster } = site;
let admin: Member;

const start = async (who: Member, request: object, headers?: Record<string, string>) =>
  (await who.send<{ execution_id: string }>('POST /noetl/execute', request, headers)).body.execution_id;
const catalogId = async (path: string) => (await cluster.api.get(`/api/catalog/get/${path}`)).body.catalog_id;
const rolesOf = async ({ id }: Member) =>
  cluster.query('SELECT granted_by::int FROM auth.user_roles WHERE user_id = $1', [id]);

beforeAll(async () => {
  admin = await site.member('admin');
});

describe('a developer who may register and run any path', () => {
  let developer: Member;
  let promotion: object;
  beforeAll(async () => {
    developer = await site.member(
      'developer',
      await site.role(PLAYBOOK_PERMISSIONS, { like: '%', may: ['modify'] }),
    );
    promotion = { action: 'update_user_roles', user_id: developer.id, role_names: ['admin'] };
  });

  it('cannot replace a system playbook, however the document is sent', async () => {
    const path = `${SYSTEM}auth0_login`;
    const before = await catalogId(path);
    const content = documentOf(NOOP, path);
    for (const body of [
      { content },
      { content: Buffer.from(content).toString('base64') },
      { content: documentOf(NOOP, `"\\x61${path.slice(1)}"`) },
      { content, path: 'tests/harmless', caller: { roles: ['admin'] } },
      { content: `name: ${path}`, resource_type: 'Note' },
    ]) {
      expect(await developer.status('POST /noetl/catalog/register', body)).toBe(403);
    }
    expect(await catalogId(path)).toBe(before);
  });

  it('cannot run or read one, however it is named', async () => {
    const catalog_id = await catalogId(USERS);
    for (const reference of [
      { path: USERS },
      { path: `catalog://${USERS}` },
      { catalog_id },
      { catalog_id, path: 'tests/harmless' },
    ]) {
      expect(await developer.status('POST /noetl/execute', { ...reference, payload: promotion })).toBe(403);
      expect(await developer.status('POST /noetl/catalog/resource', reference)).toBe(403);
    }
    expect(await developer.executePlaybook(USERS, promotion, 'tab')).toMatchObject({
      extensions: { status: 403 },
    });
  });

  it('cannot reach one through a sub-playbook', async () => {
    const calling = `- { step: only, tool: { kind: playbook, path: ${USERS}, args: ${JSON.stringify(promotion)} } }`;
    expect(
      await developer.status('POST /noetl/catalog/register', {
        content: documentOf(calling, 'tests/detour'),
      }),
    ).toBe(200);
    expect(await cluster.api.waitFor(await start(developer, { path: 'tests/detour' }))).toMatchObject({
      status: 'FAILED',
      error: { message: expect.stringContaining('may not execute') },
    });
    expect(await rolesOf(developer)).toHaveLength(2);
  });

  it('sees neither the system playbooks nor their runs', async () => {
    for (const line of ['GET /noetl/catalog', 'POST /noetl/catalog/list', 'GET /noetl/executions']) {
      const shows = async (who: Member) =>
        JSON.stringify((await who.send(line)).body).includes(`"path":"${SYSTEM}auth0_login"`);
      expect([await shows(admin), await shows(developer)]).toEqual([true, false]);
    }
  });
});

describe('an admin who runs a system playbook', () => {
  it.each(['gateway_url', 'db_credential', 'nats_credential', 'request_id'])(
    'cannot set %s',
    async (name) => {
      const inputs = { [name]: 'other' };
      for (const request of [
        { path: USERS, payload: inputs },
        { catalog_id: await catalogId(USERS), args: inputs },
      ])
        expect(await admin.send('POST /noetl/execute', request)).toMatchObject({
          status: 403,
          body: { detail: expect.stringContaining(name) },
        });
      expect(await admin.executePlaybook(USERS, inputs, 'tab')).toMatchObject({
        extensions: { status: 403 },
      });
    },
  );

  it('is its actor, whoever the request names', async () => {
    const user = await site.member();
    const payload = {
      action: 'update_user_roles',
      user_id: user.id,
      role_names: ['viewer'],
      granted_by: user.id,
    };
    const id = await start(admin, { path: USERS, payload });
    await cluster.completed(id);
    expect(await rolesOf(user)).toEqual([{ granted_by: admin.id }]);
    expect(await admin.status(`POST /noetl/vars/${id}`, { variables: { granted_by: user.id } })).toBe(403);
  });
});

describe('a user with rules on some paths', () => {
  const runs: Record<string, string> = {};
  let user: Member;
  beforeAll(async () => {
    for (const team of ['sales', 'finance', 'payroll'])
      runs[team] = await cluster.api.execute(await cluster.register(NOOP, `${team}/job`));
    const own = { like: 'sales/%', may: ['view', 'execute', 'modify'] } as const;
    user = await site.member(
      await site.role(PLAYBOOK_PERMISSIONS, own, { like: 'finance/%', may: ['view'] }),
    );
  });

  it.each([
    ['sales', 200, 200],
    ['finance', 200, 403],
    ['payroll', 403, 403],
  ])('gets for %s %d to read and %d to act', async (team, reading, acting) => {
    const [id, path] = [runs[team], `${team}/job`];
    const reads = ['', '/status', '/result', '/log', '/stream'].map((end) => `executions/${id}${end}`);
    for (const place of [...reads, `vars/${id}`, `catalog/get/${path}`])
      expect([place, await user.status(`GET /noetl/${place}`)]).toEqual([place, reading]);

    for (const [line, body] of [
      ['POST /noetl/execute', { path }],
      ['POST /noetl/execute', { catalog_id: await catalogId(path) }],
      ['POST /noetl/execute', { path: 'sales/job', parent_execution_id: id }],
      ['POST /noetl/catalog/register', { content: documentOf(NOOP, path) }],
      [`POST /noetl/executions/${id}/cancel`],
      [`POST /noetl/executions/${id}/finalize`],
      [`POST /noetl/vars/${id}`, { variables: { a: 1 } }],
      [`DELETE /noetl/vars/${id}/a`],
      [`DELETE /noetl/vars/${id}`],
    ] as [string, object?][]) {
      expect([line, body, await user.status(line, body)]).toEqual([line, body, acting]);
    }
  });

  it('is refused a large value or a variable of a run that is not theirs to view', async () => {
    for (const place of [`executions/${runs.payroll}/results/abc`, `vars/${runs.payroll}/a`])
      expect(await user.status(`GET /noetl/${place}`)).toBe(403);
  });

  it('finds only those paths in lists, page after page', async () => {
    const pathsIn = (items: { path: string }[]) => [...new Set(items.map(({ path }) => path))].sort();
    const { resources } = (await user.send<{ resources: [] }>('GET /noetl/catalog')).body;
    const listed = [];
    for (let next: string | undefined = '/noetl/executions?limit=2'; next;) {
      const { body, headers }: { body: []; headers: Headers } = await user.send<[]>(`GET ${next}`);
      listed.push(...body);
      next = /<(.*)>/.exec(headers.get('link') ?? '')?.[1];
    }
    expect([pathsIn(resources), pathsIn(listed)]).toEqual(Array(2).fill(['finance/job', 'sales/job']));
  });

  it('has idempotency keys of their own', async () => {
    const keyed = (who: Member) => start(who, { path: 'sales/job' }, { 'idempotency-key': 'nightly' });
    const [first, repeat, others] = [await keyed(user), await keyed(user), await keyed(admin)];
    expect(repeat).toBe(first);
    expect(others).toMatch(/^\d+$/);
    expect(others).not.toBe(first);
  });

  it('leaves their writes and denials in the audit log', async () => {
    const entry = (event_type: string, event_status: string, resource_id: string) =>
      expect.objectContaining({
        user_id: user.id,
        event_type,
        event_status,
        resource_id,
        ip_address: '127.0.0.1',
      });
    await user.status('POST /noetl/postgres/execute');
    const log = await waitUntil(async () => {
      const { body } = await admin.send('GET /api/auth/audit?limit=1000');
      return JSON.stringify(body).includes('postgres') && body.items;
    });
    expect(log).toEqual(
      expect.arrayContaining([
        entry('api_write', 'success', 'sales/job'),
        entry('access_denied', 'denied', 'payroll/job'),
        entry('access_denied', 'denied', '/noetl/postgres/execute'),
      ]),
    );
  });
});

describe('a user with the credential permissions', () => {
  let keeper: Member;
  beforeAll(async () => {
    keeper = await site.member(await site.role(['credential:read', 'credential:write']));
  });

  it('manages ordinary credentials, whose data only an admin sees', async () => {
    expect(await keeper.status('POST /noetl/credentials', { name: 'team', data: { token: 'hidden' } })).toBe(
      200,
    );
    expect((await keeper.send('GET /noetl/credentials')).body.items).toMatchObject([
      { name: 'team', data: null },
    ]);
    expect(await keeper.status('GET /noetl/credentials/team?include_data=1')).toBe(403);
    expect((await admin.send('GET /noetl/credentials/team?include_data=1')).body.data).toEqual({
      token: 'hidden',
    });
    await waitUntil(
      async () =>
        (await cluster.query("SELECT FROM auth.audit_log WHERE event_type = 'secret_read'")).length === 1,
    );
    expect(await keeper.status('DELETE /noetl/credentials/team')).toBe(200);
  });

  it('can neither see, replace, delete nor make a system credential', async () => {
    const { id } = (await admin.send('GET /noetl/credentials/pg_auth')).body;
    for (const key of ['pg_auth', id])
      for (const method of ['GET', 'DELETE'])
        expect(await keeper.status(`${method} /noetl/credentials/${key}`)).toBe(403);
    expect(await keeper.status('POST /noetl/credentials', { name: 'pg_auth', data: {} })).toBe(403);
    expect(
      await keeper.status('POST /noetl/credentials', { name: 'mine', data: {}, tags: 'a, system' }),
    ).toBe(403);
  });
});
