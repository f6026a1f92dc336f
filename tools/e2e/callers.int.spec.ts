import { SYSTEM_PATH, type Caller } from '@noetl/access';
import {
  Bus,
  callbackFor,
  CREDENTIALS,
  EXECUTIONS,
  NoResponderError,
  OwnerClient,
  REQUESTS,
  type Callback,
  type Progress,
  type StartExecution,
} from '@noetl/messaging';
import type { ExecutionResult } from '@noetl/testing';
import { useCluster } from './test/use-cluster';

const EVERYTHING = {
  playbook_path: null,
  allow_pattern: '%',
  deny_pattern: null,
  can_execute: true,
  can_view: true,
  can_modify: false,
};
const ADMIN: Caller = { user_id: 1, roles: ['admin'], rules: [EVERYTHING] };
const DEVELOPER: Caller = {
  user_id: 7,
  roles: ['developer'],
  rules: [{ ...EVERYTHING, deny_pattern: 'payroll/%' }],
};
const SECRET = 'the-key-to-everything';
const SYSTEM_PLAYBOOK = `${SYSTEM_PATH}probe`;

const cluster = useCluster();
let bus: Bus;

const step = (tool: string): string => `- { step: only, tool: ${tool} }`;
const calling = (path: string): string => step(`{ kind: playbook, path: "${path}" }`);
const start = async (request: Partial<StartExecution>): Promise<string> =>
  (await new OwnerClient(bus).start({ payload: {}, ...request })).execution_id;
const runAs = async (caller: Caller | undefined, yaml: string): Promise<ExecutionResult> =>
  cluster.api.waitFor(await start({ caller, path: await cluster.register(yaml) }));
const failedWith = (code: string, text: string): object => ({
  status: 'FAILED',
  error: { code, message: expect.stringContaining(text) },
});

beforeAll(async () => {
  const ignore = (): void => undefined;
  bus = new Bus({ url: cluster.natsUrl, name: 'test' }, { info: ignore, warn: ignore, error: ignore });
  await bus.ready;
  await bus.call(CREDENTIALS.save, {
    name: 'master',
    type: 'bearer',
    data: { token: SECRET },
    tags: ['system'],
  });
  await bus.call(CREDENTIALS.save, { name: 'shared', type: 'bearer', data: { token: 'open-to-the-team' } });
  for (const path of ['payroll/pay', 'sales/report', SYSTEM_PLAYBOOK])
    await cluster.register(step('{ kind: noop }'), path);
});
afterAll(() => bus.close());

describe('a start', () => {
  test.each(['payroll/pay', 'catalog://payroll/pay', SYSTEM_PLAYBOOK])(
    'of %s is for an admin and not a developer',
    async (path) => {
      await expect(start({ path, caller: DEVELOPER })).rejects.toMatchObject({ kind: 'forbidden' });
      await cluster.completed(await start({ path, caller: ADMIN }));
    },
  );

  test('by catalog id is held to the rule for its path', async () => {
    const [entry] = await cluster.query(
      "SELECT catalog_id::text FROM noetl.catalog WHERE path = 'payroll/pay'",
    );
    await expect(start({ ...entry, caller: DEVELOPER })).rejects.toMatchObject({ kind: 'forbidden' });
  });

  test("repeats by its user's own idempotency key, even after a change of roles", async () => {
    const request = { path: 'sales/report', idempotency_key: 'monthly' };
    const first = await start({ ...request, caller: DEVELOPER });
    expect(await start({ ...request, caller: { ...DEVELOPER, roles: ['analyst'] } })).toBe(first);
    expect(await start({ ...request, caller: ADMIN })).not.toBe(first);
  });
});

describe('a sub-playbook', () => {
  test.each(['payroll/pay', SYSTEM_PLAYBOOK])('at %s is closed to a developer at any depth', async (path) => {
    const refusal = `user 7 may not execute the playbook "${path}"`;
    expect(await runAs(DEVELOPER, calling(path))).toMatchObject(failedWith('PLAYBOOK_FORBIDDEN', refusal));

    const indirect = calling(await cluster.register(calling(path)));
    expect(await runAs(DEVELOPER, indirect)).toMatchObject({
      status: 'FAILED',
      error: { message: expect.stringContaining(refusal) },
    });
    expect(await runAs(ADMIN, indirect)).toMatchObject({ status: 'COMPLETED' });
  });

  test('that the caller may execute runs', async () => {
    expect(await runAs(DEVELOPER, calling('sales/report'))).toMatchObject({ status: 'COMPLETED' });
  });
});

describe('a system credential', () => {
  const reading = (name: string): string => step(`{ kind: noop, result: "{{ ${name} }}" }`);
  const refused = failedWith('CREDENTIAL_ERROR', '"master" is tagged "system"');

  test.each([
    ['auth', step('{ kind: shell, auth: master, cmds: "true" }')],
    ['an alias', step('{ kind: shell, auth: { a: { source: secret, name: master } }, cmds: "true" }')],
    ['secret', reading('secret.master')],
    [
      'the keychain',
      `keychain: [{ name: k, kind: credential, ref: master }]\nworkflow:\n${reading('keychain.k.token')}`,
    ],
    ['the workload', `workload: { key: "{{ secret.master }}" }\nworkflow:\n${reading('workload.key')}`],
  ])('through %s is for admins and the cluster itself', async (_, yaml) => {
    expect(await runAs(ADMIN, yaml)).toMatchObject({ status: 'COMPLETED' });
    expect(await runAs(undefined, yaml)).toMatchObject({ status: 'COMPLETED' });
    expect(await runAs(DEVELOPER, yaml)).toMatchObject(refused);
  });

  test('is closed to a sub-playbook too', async () => {
    const { error } = await runAs(DEVELOPER, calling(await cluster.register(reading('secret.master'))));
    expect(error).toMatchObject({ message: expect.stringContaining('tagged "system"') });
  });

  test('differs from one without the tag', async () => {
    expect(await runAs(DEVELOPER, reading('secret.shared'))).toMatchObject({ status: 'COMPLETED' });
  });
});

describe('what is shown', () => {
  test('a list is paged within what the viewer may see', async () => {
    const ids = [];
    for (const path of ['sales/report', 'payroll/pay', 'sales/report', SYSTEM_PLAYBOOK]) {
      ids.push((await cluster.completed(await start({ path }))).execution_id);
    }
    const page = await bus.call(EXECUTIONS.list, { viewer: DEVELOPER, offset: 0, limit: 2 });
    expect(page.map(({ execution_id }) => execution_id)).toEqual([ids[2], ids[0]]);
    expect(await bus.call(EXECUTIONS.item, { execution_id: ids[0]! })).toEqual(page[1]);
    await expect(bus.call(EXECUTIONS.item, { execution_id: '1' })).rejects.toMatchObject({
      kind: 'not_found',
    });
  });

  test("no answer holds the caller's rights", async () => {
    const { execution_id } = await runAs(DEVELOPER, step('{ kind: noop }'));
    const answers = await Promise.all([
      bus.call(EXECUTIONS.detail, { execution_id, page: 1, page_size: 100 }),
      bus.call(EXECUTIONS.log, { execution_id, after: 0 }),
      ...[EXECUTIONS.item, EXECUTIONS.status, EXECUTIONS.summary].map((query) =>
        bus.call<object, unknown>(query, { execution_id }),
      ),
    ]);
    expect(JSON.stringify(answers)).not.toMatch(/developer|payroll/);
  });
});

describe('a gateway task', () => {
  test('waits for the service, names its own run, and masks secrets', async () => {
    const heard: (Callback | Progress)[] = [];
    const hear = (message: Callback | Progress) => (heard.push(message), 'delivered' as const);
    const progress = bus.serve(REQUESTS.progress, hear);
    let isAway = true;
    const callbacks = bus.serve(callbackFor('*'), (callback) => {
      if (!isAway) return hear(callback);
      isAway = false;
      throw new NoResponderError('starting');
    });

    const { execution_id, result } = await cluster.complete(`
      - step: tell
        tool: { kind: gateway, action: progress, request_id: r1, message: "with {{ secret.master }}" }
        next: [answer]
      - step: answer
        tool: { kind: gateway, request_id: r1, data: { key: "{{ secret.master }}", id: 9007199254740993 } }`);
    progress.unsubscribe();
    callbacks.unsubscribe();

    expect(result).toEqual({ delivered: true, request_id: 'r1', outcome: 'delivered' });
    expect(heard).toEqual([
      { request_id: 'r1', execution_id, step: 'tell', message: 'with ***' },
      {
        request_id: 'r1',
        execution_id,
        step: 'answer',
        status: 'success',
        data: { key: '***', id: 9007199254740993n },
      },
    ]);
  });

  test('fails as retryable if the service stays away', async () => {
    const end = await cluster.run(step('{ kind: gateway, request_id: r2, timeout: 0.2 }'));
    expect(end.error).toMatchObject({ kind: 'timeout', retryable: true });
  });
});

test('a run is still held to its caller after a change of owner', async () => {
  const path = await cluster.register(`
    - step: wait
      tool: { kind: gateway, request_id: held, timeout: 600 }
      next: [pay]
    - step: pay
      tool: { kind: playbook, path: payroll/pay }`);
  const id = await start({ path, caller: DEVELOPER });
  await cluster.faults.stopService('orchestrator');
  await cluster.faults.startService('orchestrator');
  bus.serve(callbackFor('held'), () => 'delivered' as const);

  expect(await cluster.api.waitFor(id)).toMatchObject(failedWith('PLAYBOOK_FORBIDDEN', 'user 7'));
});
