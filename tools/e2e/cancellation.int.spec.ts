import { waitUntil } from '@noetl/testing';
import { useCluster } from './test/use-cluster';
import { blockedStatements, LOCK, useDatabase, whileLocked } from './test/use-database';
import { useReceiver } from './test/use-receiver';

const cluster = useCluster();
const database = useDatabase(cluster);
const receiver = useReceiver();

const cancel = async (id: string, body?: object) =>
  (await cluster.api.post(`/api/executions/${id}/cancel`, body)).body;
const statusOf = async (id: string) => (await cluster.api.get(`/api/executions/${id}/status`)).body['status'];
const waitStep = (more = ''): string =>
  `- { step: wait, tool: { kind: http, url: "${receiver.url}/wait" }, ${more} }`;
const callStep = (path: string, more = ''): string =>
  `- { step: call, tool: { kind: playbook, path: ${path} }, ${more} }`;

describe('cancelling', () => {
  // The process holds a request open, so the request ends when it does.
  const request = (): string =>
    `import urllib.request as r; r.build_opener(r.ProxyHandler({})).open('${receiver.url}/wait')`;

  it.each([
    [
      'a shell task, with what it started',
      () => ({ kind: 'shell', cmds: `python3 -c "${request()}" & wait` }),
    ],
    ['a Python task', () => ({ kind: 'python', code: request() })],
  ])('kills %s', async (_, tool) => {
    const gate = receiver.gate('/wait');
    const id = await cluster.start(`- { step: wait, tool: ${JSON.stringify(tool())} }`);
    await gate.holds();
    await cancel(id);
    await waitUntil(() => gate.waiting === 0);
    expect(await statusOf(id)).toBe('CANCELLED');
  });

  it('stops a statement on its server', async () => {
    await database.query('CREATE TABLE marks (mark int)');
    await whileLocked(database, async () => {
      const id = await cluster.start(`
        - { step: mark, tool: { kind: postgres, auth: pg_test, command: INSERT INTO marks SELECT 1 FROM ${LOCK} } }`);
      await waitUntil(() => blockedStatements(database));
      await cancel(id);
      await waitUntil(async () => (await blockedStatements(database)) === 0);
    });
    expect(await database.query('SELECT FROM marks')).toEqual([]);
  });

  it('reaches children and grandchildren', async () => {
    const gate = receiver.gate('/wait');
    const id = await cluster.start(
      callStep(await cluster.register(callStep(await cluster.register(waitStep())))),
    );
    await gate.holds();

    const ended = (await cancel(id))['cancelled_executions'] as string[];
    expect(await Promise.all(ended.map(statusOf))).toEqual(['CANCELLED', 'CANCELLED', 'CANCELLED']);
    await waitUntil(() => gate.waiting === 0);
  });

  it('spares a child if told not to cascade', async () => {
    const gate = receiver.gate('/wait');
    const id = await cluster.start(callStep(await cluster.register(waitStep())));
    await gate.holds();

    expect(await cancel(id, { cascade: false })).toMatchObject({ cancelled_executions: [id] });
    gate.open();
    await cluster.completed((await cluster.childrenOf(id))[0]!);
    expect(await statusOf(id)).toBe('CANCELLED');
  });
});

describe('a timeout', () => {
  it('of a step stops its task, and a handler may answer it', async () => {
    const gate = receiver.gate('/wait');
    const { result } = await cluster.complete(`
      ${waitStep('spec: { timeout: 1 }, next: { arcs: [{ step: explain, when: "{{ error }}" }] }')}
      - { step: explain, tool: { kind: noop, result: "{{ wait.error.code }}" } }`);
    expect(result).toBe('STEP_TIMEOUT');
    await waitUntil(() => gate.waiting === 0);
  });

  it.each([
    ['STEP_TIMEOUT', (child: string) => callStep(child, 'spec: { timeout: 1 }')],
    ['RUN_TIMEOUT', (child: string) => `executor: { spec: { timeout: 1 } }\nworkflow:\n${callStep(child)}`],
  ])('fails the run with %s, and cancels its child', async (code, parent) => {
    const gate = receiver.gate('/wait');
    const id = await cluster.start(parent(await cluster.register(waitStep())));

    expect(await cluster.api.waitFor(id)).toMatchObject({ status: 'FAILED', error: { code } });
    expect(await Promise.all((await cluster.childrenOf(id)).map(statusOf))).toEqual(['CANCELLED']);
    await waitUntil(() => gate.waiting === 0);
  });
});
