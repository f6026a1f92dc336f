import { waitUntil } from '@noetl/testing';
import { useCluster } from './test/use-cluster';
import { useDatabase } from './test/use-database';
import { useReceiver } from './test/use-receiver';

const SLOTS = 2;

const cluster = useCluster({
  env: {
    NOETL_LEASE_SECONDS: '3',
    NOETL_WORKER_NATS_ACK_WAIT_SECONDS: '1',
    NOETL_WORKER_MAX_INFLIGHT_COMMANDS: `${SLOTS}`,
  },
});
useDatabase(cluster);
const receiver = useReceiver();

const request = (path: string): string => `{ kind: http, url: "${receiver.url}${path}" }`;
const cancel = (id: string): Promise<unknown> => cluster.api.post(`/api/executions/${id}/cancel`);

describe.each([
  ['NUL', 'a\u0000b'],
  ['a lone surrogate', 'a\ud800b'],
])('%s', (_, odd) => {
  const quoted = JSON.stringify(odd);

  it('is kept as a value and as a key, also by a new owner', async () => {
    receiver.on('/odd', () => ({ body: { [odd]: odd } }));
    const gate = receiver.gate('/wait');
    const id = await cluster.start(
      `
      - { step: fetch, tool: ${request('/odd')}, set: { ctx.kept: "{{ output.data.data }}" }, next: wait }
      - { step: wait, tool: ${request('/wait')}, next: show }
      - { step: show, tool: { kind: noop, result: ["{{ ctx.kept }}", "{{ workload.given }}"] } }`,
      { given: { [odd]: odd } },
    );
    await gate.holds();
    await cluster.faults.stopService('orchestrator');
    await cluster.faults.startService('orchestrator');
    gate.open();

    expect((await cluster.completed(id)).result).toEqual([{ [odd]: odd }, { [odd]: odd }]);
    expect((await cluster.api.get(`/api/executions/${id}`)).status).toBe(200);
    expect(await cluster.query('SELECT * FROM noetl.event WHERE execution_id = $1', [id])).not.toEqual([]);
  });

  it('may be in the name of a step that loops, calls a playbook and writes once', async () => {
    const child = await cluster.register('- { step: only, tool: noop }');
    const { steps } = await cluster.complete(`
      - step: ${quoted}
        loop: { in: [1, 2] }
        tool:
          - { kind: playbook, path: ${child} }
          - { name: ${quoted}, kind: postgres, auth: pg_test, once: true, command: SELECT 1 }
          - { kind: http, once: true, url: "${receiver.url}" }`);
    expect(Object.keys(steps)).toEqual([odd]);
  });

  it("fails only the run that has it in an error, or in a playbook's path", async () => {
    const payload = { odd };
    const raised = await cluster.run(
      '- { step: a, tool: { kind: python, args: { text: "{{ odd }}" }, code: print(text); raise ValueError(text) } }',
      payload,
    );
    const called = await cluster.run('- { step: a, tool: { kind: playbook, path: "{{ odd }}" } }', payload);
    expect([raised, called]).toMatchObject([{ status: 'FAILED' }, { error: { code: 'PLAYBOOK_NOT_FOUND' } }]);
  });
});

it('starts no further attempt in a child whose parent is cancelled between its retries', async () => {
  receiver.on('/flaky', () => ({ status: 500 }));
  const retrying = (path: string): string => `
    - step: call
      tool:
        kind: http
        url: ${receiver.url}${path}
        spec: { policy: { rules: [{ when: "{{ error or _attempt == 1 }}", then: { do: retry, attempts: 9, delay: 2 } }] } }`;
  const id = await cluster.start(
    `- { step: call, tool: { kind: playbook, path: ${await cluster.register(retrying('/flaky'))} } }`,
  );
  const child = await waitUntil(async () => (await cluster.childrenOf(id))[0]);
  await waitUntil(async () =>
    JSON.stringify((await cluster.api.get(`/api/executions/${child}/log`)).body).includes('suspended'),
  );
  await cancel(id);
  const attempts = receiver.to('/flaky').length;

  // This run's retry falls due after the child's would have.
  await cluster.complete(retrying('/later'));
  expect(receiver.to('/flaky')).toHaveLength(attempts);
  for (const each of [id, child]) expect((await cluster.api.waitFor(each)).status).toBe('CANCELLED');
});

it('fails the parent when only its child is cancelled', async () => {
  const gate = receiver.gate('/wait');
  const child = await cluster.register(`- { step: wait, tool: ${request('/wait')} }`);
  const id = await cluster.start(`
    - { step: call, tool: { kind: playbook, path: ${child} }, next: after }
    - { step: after, tool: ${request('/after')} }`);
  await gate.holds();
  await cancel((await cluster.childrenOf(id))[0]!);

  expect(await cluster.api.waitFor(id)).toMatchObject({
    status: 'FAILED',
    error: { message: expect.stringContaining('cancelled') },
  });
  expect(receiver.to('/after')).toEqual([]);
});

it('keeps a run on the version that it started with', async () => {
  const gate = receiver.gate('/wait');
  const version = (word: string): string => `
    - { step: wait, tool: ${request('/wait')}, next: say }
    - { step: say, tool: { kind: noop, result: ${word} } }`;
  const path = await cluster.register(version('old'));
  const first = await cluster.api.execute(path);
  await gate.holds();
  await cluster.register(version('new'), path);
  const second = await cluster.api.execute(path);
  gate.open();

  expect([await cluster.completed(first), await cluster.completed(second)]).toMatchObject([
    { result: 'old' },
    { result: 'new' },
  ]);
});

it('runs a task once, though it outlasts the lease and several acknowledgement waits', async () => {
  await cluster.complete(`- { step: slow, tool: [${request('/begun')}, { kind: shell, cmds: sleep 4 }] }`);
  expect(receiver.requests).toHaveLength(1);
});

it('finishes more waiting parents than there are slots', async () => {
  const child = await cluster.register(`- { step: work, tool: ${request('/work')} }`);
  const parent = await cluster.register(`- { step: call, tool: { kind: playbook, path: ${child} } }`);
  const ids = await Promise.all(Array.from({ length: 5 * SLOTS }, () => cluster.api.execute(parent)));
  await Promise.all(ids.map((id) => cluster.completed(id)));
  expect(receiver.requests).toHaveLength(ids.length);
});
