import { randomUUID } from 'node:crypto';
import { Client, type Stream } from './test/client';
import { ENDLESS, NOOP, SYSTEM, useSite, type Member } from './test/use-site';

const site = useSite({ gateways: 2, auth: { replicas: 2 } });
const { cluster } = site;
const streams: Stream[] = [];
let user: Member;
let clientId: string;

/** On the gateway that does not start the runs. Gives the stream and its greeting. */
async function connect({ token } = user, gateway = 1): Promise<[Stream, Record<string, unknown>]> {
  const stream = await site.anonymous(gateway).stream(`/events?session_token=${token}&client_id=${clientId}`);
  streams.push(stream);
  return [stream, (await stream.next('message'))!.data.result!];
}

const run = async (yaml: string) => user.executePlaybook(await cluster.register(yaml), {}, clientId);
const resultOn = async (stream: Stream) => (await stream.next('playbook/result'))!.data.params;

beforeAll(async () => {
  user = await site.member('developer');
});
beforeEach(() => {
  clientId = randomUUID();
});
afterEach(() => Promise.all(streams.splice(0).map((stream) => stream.close())));

it('greets a client, and names it if it has no name', async () => {
  streams.push(await user.stream('/events'));
  expect((await streams[0]!.next())!.data).toEqual({
    jsonrpc: '2.0',
    id: 1,
    result: {
      protocolVersion: '2024-11-05',
      serverInfo: { name: 'noetl-gateway', version: expect.any(String) },
      clientId: expect.stringMatching(/^[\w-]{36}$/),
      capabilities: { playbooks: true, callbacks: true },
    },
  });
});

it.each([
  ['its result', NOOP, { status: 'COMPLETED', data: 'done' }],
  [
    'its failure',
    '- { step: only, tool: { kind: shell, command: exit 3 } }',
    { status: 'FAILED', error: { code: -32000, message: expect.any(String) } },
  ],
])('a run that sends no callback ends in %s', async (_case, yaml, outcome) => {
  const [stream] = await connect();
  const { requestId, executionId } = await run(yaml);
  expect(await resultOn(stream)).toEqual({ requestId, executionId, ...outcome });
});

it("sends the answer of a system playbook's callback", async () => {
  const admin = await site.member('admin');
  const [stream] = await connect(admin);
  await admin.executePlaybook(`${SYSTEM}user_management`, { action: 'list_roles' }, clientId);
  expect(await resultOn(stream)).toMatchObject({ status: 'COMPLETED', data: { success: true, count: 4 } });
});

it('keeps a result for a client that is away, for its own user, and gives it once', async () => {
  const { requestId, executionId } = await run(NOOP);
  await cluster.completed(String(executionId));
  expect((await connect(await site.member('admin')))[1].pendingRequests).toBeUndefined();

  const [stream, { pendingRequests }] = await connect();
  expect(pendingRequests).toEqual([{ requestId, executionId, playbookPath: expect.any(String) }]);
  expect(await resultOn(stream)).toMatchObject({ requestId });
  const second = await run(NOOP);
  expect(await resultOn(stream)).toMatchObject({ requestId: second.requestId });
  expect(JSON.stringify((await connect())[1])).not.toContain(requestId);
});

it('leaves nothing pending for a run that could not start', async () => {
  expect(await user.executePlaybook('tests/missing', {}, clientId)).toMatchObject({
    extensions: { status: 404 },
  });
  expect((await connect())[1].pendingRequests).toBeUndefined();
});

it("ends a client's older stream when it opens another", async () => {
  const [older] = await connect();
  const [newer] = await connect(user, 0);
  expect(await older.next()).toBeUndefined();
  await run(NOOP);
  expect(await resultOn(newer)).toMatchObject({ data: 'done' });
});

it('ends with its session, and does not open again', async () => {
  const leaver = await site.member();
  const [stream] = await connect(leaver);
  await leaver.send('POST /api/auth/logout');
  for (const refused of [stream, await leaver.stream('/events')]) {
    expect(await refused.next()).toMatchObject({ event: 'error', data: { error: { code: -32002 } } });
    expect(await refused.next()).toBeUndefined();
  }
});

it('does not let proxyRequest wait on a stream', async () => {
  const { executionId } = await run(NOOP);
  expect(await user.proxyRequest('GET', `/api/executions/${executionId}/stream`)).toMatchObject({
    success: false,
    error: expect.stringMatching(/^400/),
  });
});

describe('a callback over HTTP', () => {
  let request_id: unknown;
  let execution_id: unknown;
  let inside: Client;
  beforeEach(async () => {
    ({ requestId: request_id, executionId: execution_id } = await run(ENDLESS));
    inside = new Client(cluster.url);
  });
  afterEach(() => user.send(`POST /noetl/executions/${execution_id}/cancel`));

  it('brings progress and a result to the client, and uses its id up', async () => {
    const [stream] = await connect();
    const progress = { step: 'only', message: 'half way', progress: 0.5 };
    expect((await inside.send('POST /api/internal/progress', { request_id, ...progress })).body).toEqual({
      status: 'sent',
    });
    expect((await stream.next('playbook/progress'))!.data.params).toEqual({
      requestId: request_id,
      ...progress,
    });

    const callback = { request_id, data: { rows: 3 } };
    expect((await inside.send('POST /api/internal/callback/async', callback)).body).toEqual({
      status: 'delivered',
    });
    expect(await resultOn(stream)).toMatchObject({ status: 'COMPLETED', data: { rows: 3 } });
    expect(await inside.status('POST /api/internal/callback/async', callback)).toBe(404);
    expect(await inside.status('POST /api/internal/progress', callback)).toBe(404);
    expect((await inside.send('POST /api/internal/callback', callback)).body).toMatchObject({
      delivered: false,
    });
  });

  it('is queued for a client that is away', async () => {
    expect(await inside.send('POST /api/internal/callback/async', { request_id, data: 1 })).toMatchObject({
      status: 202,
      body: { status: 'queued', clientDisconnected: true },
    });
    expect(await resultOn((await connect())[0])).toMatchObject({ data: 1 });
  });
});

it("takes a playbook's own post to the gateway_url that it was given", async () => {
  const [stream] = await connect();
  await run(`
    - step: only
      tool:
        kind: http
        method: POST
        url: '{{ workload.gateway_url }}/api/internal/callback/async'
        payload: { request_id: '{{ workload.request_id }}', data: posted }`);
  expect(await resultOn(stream)).toMatchObject({ data: 'posted' });
});
