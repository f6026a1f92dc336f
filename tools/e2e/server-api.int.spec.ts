import { waitUntil } from '@noetl/testing';
import { withNats } from './test/nats';
import { documentOf, useCluster } from './test/use-cluster';
import { useDatabase } from './test/use-database';
import { useReceiver, type Gate } from './test/use-receiver';

const cluster = useCluster({ orchestrators: 2, env: { NOETL_WORKER_LABELS: 'etl,eu' } });
const database = useDatabase(cluster);
const receiver = useReceiver();

const ECHO = '- { step: echo, tool: { kind: noop, result: "{{ workload.word | default(none) }}" } }';

/** A run that stands in its step `wait`. */
async function startWaiting(): Promise<{ id: string; gate: Gate }> {
  const gate = receiver.gate('/wait');
  const id = await cluster.start(`
    - { step: first, tool: noop, set: { ctx.colour: red, ctx.size: 1 }, next: wait }
    - { step: wait, tool: { kind: http, url: "${receiver.url}/wait" }, next: last }
    - { step: last, tool: { kind: noop, result: ["{{ ctx.colour }}", "{{ ctx.size | default('gone') }}"] } }`);
  await gate.holds();
  return { id, gate };
}

describe('the catalog', () => {
  it('adds a version with each registration, plain or in base64', async () => {
    const content = documentOf(ECHO, 'shop/echo');
    const first = await cluster.api.register(content);
    const second = await cluster.api.register(btoa(content));
    expect([first.version, second.version]).toEqual([1, 2]);

    const latest = await cluster.api.get('/api/catalog/get/shop/echo');
    expect(latest.body).toMatchObject({ version: 2, content, payload: { metadata: { path: 'shop/echo' } } });
    const byId = await cluster.api.post('/api/catalog/resource', `{"catalog_id": ${first.catalog_id}}`);
    expect(byId.body).toMatchObject({ version: 1, catalog_id: first.catalog_id });
    const { body } = await cluster.api.post('/api/catalog/list', { resource_type: 'Playbook' });
    expect(body['entries']).toMatchObject([{ version: 2 }, { version: 1 }]);
  });

  it('refuses a faulty playbook, and says where the fault is', async () => {
    const content = documentOf('- { step: a, next: nowhere }', 'shop/faulty');
    expect(await cluster.api.post('/api/catalog/register', { content })).toMatchObject({
      status: 400,
      body: { diagnostics: [{ severity: 'error', line: 5, message: expect.stringContaining('nowhere') }] },
    });
  });
});

describe('starting a run', () => {
  it('keeps ids and payload integers exact when they are bare numbers', async () => {
    const { catalog_id } = await cluster.api.register(documentOf(ECHO, 'shop/exact'));
    const parent = await cluster.api.execute('shop/exact');
    const { body } = await cluster.api.post<{ execution_id: string }>(
      '/api/execute',
      `{"catalog_id": ${catalog_id}, "parent_execution_id": ${parent}, "payload": {"word": 9007199254740993}}`,
    );
    await cluster.completed(body.execution_id);

    expect(await cluster.childrenOf(parent)).toEqual([body.execution_id]);
    const result = await fetch(`${cluster.url}/api/executions/${body.execution_id}/result`);
    expect(await result.text()).toContain('"result":9007199254740993');
  });

  it('answers 404 for a playbook or a parent that does not exist', async () => {
    const path = await cluster.register(ECHO);
    const requests = [{ path: 'no/such' }, { path, version: 9 }, { path, parent_execution_id: '12345' }];
    for (const request of requests)
      expect((await cluster.api.post('/api/execute', request)).status).toBe(404);
  });

  it('starts one run for an Idempotency-Key, however many requests race', async () => {
    const path = await cluster.register(ECHO);
    const send = (word: string) =>
      cluster.api.post('/api/execute', { path, payload: { word } }, { 'idempotency-key': 'order-1' });
    const answers = [...(await Promise.all(Array.from({ length: 10 }, () => send('a')))), await send('a')];

    const { body: runs } = await cluster.api.get<{ execution_id: string }[]>(`/api/executions?path=${path}`);
    expect(runs).toHaveLength(1);
    for (const { body } of answers) expect(body['execution_id']).toBe(runs[0]!.execution_id);
    expect(await send('b')).toMatchObject({
      status: 400,
      body: { detail: expect.stringContaining('different request') },
    });
  });

  it('refuses an Idempotency-Key that was used under another parent', async () => {
    const path = await cluster.register(ECHO);
    const send = async () =>
      cluster.api.post(
        '/api/execute',
        { path, parent_execution_id: await cluster.api.execute(path) },
        { 'idempotency-key': 'order-2' },
      );
    expect([(await send()).status, (await send()).status]).toEqual([200, 400]);
  });
});

describe('an execution', () => {
  it('is RUNNING until it ends', async () => {
    const { id, gate } = await startWaiting();
    expect((await cluster.api.get(`/api/executions/${id}/status`)).body).toMatchObject({
      current_step: 'wait',
      completed_steps: ['first'],
      completed: false,
      variables: { colour: 'red' },
    });
    expect((await cluster.api.get('/api/executions?status=RUNNING')).body).toContainEqual(
      expect.objectContaining({ execution_id: id, end_time: null }),
    );

    gate.open();
    await cluster.completed(id);
    expect((await cluster.api.get(`/api/executions/${id}/status`)).body).toMatchObject({
      completed: true,
      failed: false,
    });
    expect((await cluster.api.get('/api/executions?limit=1')).body).toMatchObject([
      { execution_id: id, status: 'COMPLETED', progress: 100, result: ['red', 1] },
    ]);
  });

  it('shows the same events over HTTP and in noetl.event', async () => {
    const { execution_id: id } = await cluster.complete(ECHO, { word: 'hi' });
    const { body } = await cluster.api.get<{ events: object[] }>(`/api/executions/${id}`);
    const rows = await cluster.query(
      'SELECT event_id, event_type, node_name, status, result FROM noetl.event WHERE execution_id = $1 ORDER BY 1 DESC',
      [id],
    );
    expect(body.events).toMatchObject(rows);
    expect(rows[0]).toMatchObject({ event_type: 'playbook.completed', result: 'hi' });
  });

  it('streams each entry of its log once, from wherever a client left off', async () => {
    const { id, gate } = await startWaiting();
    const stream = await fetch(`${cluster.url}/api/executions/${id}/stream`);
    gate.open();
    const whole = await stream.text();
    const idsIn = (text: string): number[] => [...text.matchAll(/^id: (\d+)$/gm)].map(([, n]) => Number(n));

    expect(idsIn(whole)).toEqual(idsIn(whole).map((_, index) => index + 1));
    expect(whole).toMatch(/event: playbook\.completed\n[^]*event: end\n/);
    const rest = await cluster.api.get<string>(`/api/executions/${id}/stream`, { 'last-event-id': '3' });
    expect(idsIn(rest.body)).toEqual(idsIn(whole).slice(3));
  });

  it.each([
    ['cancel', 'cancelled', 'CANCELLED'],
    ['finalize', 'finalized', 'FAILED'],
  ])('ends by %s, once', async (action, answer, status) => {
    const { id, gate } = await startWaiting();
    const end = async () => (await cluster.api.post(`/api/executions/${id}/${action}`)).body['status'];
    expect([await end(), await end()]).toEqual([answer, 'already_completed']);
    expect((await cluster.api.waitFor(id)).status).toBe(status);
    await waitUntil(() => gate.waiting === 0);
  });

  it('is cancelled by a cleanup only if it is old enough, and not by a dry run', async () => {
    const { id } = await startWaiting();
    const clean = async (body: object) =>
      (await cluster.api.post('/api/executions/cleanup', body)).body['execution_ids'];
    expect(await clean({})).toEqual([]);
    expect(await clean({ older_than_minutes: 0, dry_run: true })).toEqual([id]);
    expect(await clean({ older_than_minutes: 0 })).toEqual([id]);
    expect((await cluster.api.waitFor(id)).status).toBe('CANCELLED');
  });

  it('that does not exist is a 404 on every route', async () => {
    const paths = ['', '/status', '/result', '/log', '/stream'].map((end) => `/api/executions/77${end}`);
    for (const path of [...paths, '/api/vars/77']) expect((await cluster.api.get(path)).status).toBe(404);
    expect((await cluster.api.post('/api/executions/77/cancel')).status).toBe(404);
  });

  it("mirrors a loop's progress to the KV bucket", async () => {
    const gate = receiver.gate('/item');
    const id = await cluster.start(`
      - { step: each, loop: { in: [1, 2, 3] }, tool: { kind: http, url: "${receiver.url}/item" } }`);
    const progress = (completed: number): Promise<unknown> =>
      withNats(cluster, (nats) =>
        waitUntil(async () => {
          const bucket = await nats.jetstream().views.kv('noetl_execution_state', { bindOnly: true });
          const entry = (await bucket.get(`${id}.each`))?.json<{ completed_count: number }>();
          return entry?.completed_count === completed && entry;
        }),
      );

    await gate.holds();
    gate.passOne();
    expect(await progress(1)).toMatchObject({ collection_size: 3, done: false });
    gate.open();
    expect(await progress(3)).toMatchObject({ collection_size: 3, failed_count: 0, done: true });
  });
});

describe('variables', () => {
  it('that are set or deleted during a run are so for its later steps', async () => {
    const { id, gate } = await startWaiting();
    await cluster.api.post(`/api/vars/${id}`, { variables: { colour: '{{ blue }}' } });
    expect((await cluster.api.delete(`/api/vars/${id}/size`)).body).toMatchObject({ deleted: true });
    gate.open();
    expect((await cluster.completed(id)).result).toEqual(['{{ blue }}', 'gone']);
  });

  it('can be set together, read and cleared after the run has ended', async () => {
    const { execution_id: id } = await cluster.complete(ECHO);
    const names = ['a', 'b', 'c', 'd', 'e', 'f'];
    await Promise.all(
      names.map((name) =>
        cluster.api.post(`/api/vars/${id}`, { variables: { [name]: 1 }, var_type: 'computed' }),
      ),
    );
    await cluster.api.get(`/api/vars/${id}/a`);

    expect((await cluster.api.get(`/api/vars/${id}`)).body).toMatchObject({
      count: names.length,
      variables: { a: { value: 1, type: 'computed', access_count: 1 }, b: { access_count: 0 } },
    });
    expect((await cluster.api.delete(`/api/vars/${id}`)).body).toMatchObject({ deleted_count: names.length });
    expect((await cluster.api.get(`/api/vars/${id}/a`)).status).toBe(404);
    await cluster.completed(id);
  });
});

describe('SQL', () => {
  const execute = async (body: object) => (await cluster.api.post('/api/postgres/execute', body)).body;

  it("runs on the system database, or on a credential's", async () => {
    expect(await execute({ query: 'SELECT count(*) >= 0 AS readable FROM noetl.event' })).toMatchObject({
      status: 'ok',
      result: [{ readable: true }],
    });
    expect(
      await execute({ query: 'SELECT current_database() AS name', credential: 'pg_test' }),
    ).toMatchObject({
      result: [{ name: database.name }],
    });
  });

  it('gives its error in an ordinary answer', async () => {
    expect(await execute({ query: 'SELECT * FROM missing' })).toMatchObject({
      status: 'error',
      error: expect.stringContaining('missing'),
    });
  });
});

it('lists a worker until it has stopped', async () => {
  const pools = async () => (await cluster.api.get('/api/worker/pools?status=ready')).body['items'];
  expect(await pools()).toMatchObject([{ capacity: 8, labels: ['etl', 'eu'] }]);
  await cluster.faults.stopService('worker');
  expect((await cluster.api.get('/api/worker/pools')).body).toEqual({ items: [], count: 0 });
  await cluster.faults.startService('worker');
});
