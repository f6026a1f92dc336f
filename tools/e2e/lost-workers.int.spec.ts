import { waitUntil } from '@noetl/testing';
import { useCluster } from './test/use-cluster';
import { useDatabase } from './test/use-database';
import { Gate, useReceiver } from './test/use-receiver';

const cluster = useCluster({
  workers: 2,
  env: { NOETL_LEASE_SECONDS: '2', NOETL_WORKER_NATS_ACK_WAIT_SECONDS: '1' },
});
const database = useDatabase(cluster);
const receiver = useReceiver();

describe('DuckDB steps', () => {
  it('stay on the worker that has their database', async () => {
    const { result } = await cluster.complete(`
      - { step: create, tool: { kind: duckdb, command: CREATE TABLE seen (n int) }, next: fill }
      - step: fill
        loop: { in: "{{ range(20) | list }}", spec: { mode: parallel } }
        tool: { kind: duckdb, command: "INSERT INTO seen VALUES ({{ item }})" }
        next: count
      - { step: count, tool: { kind: duckdb, command: SELECT count(*) AS n FROM seen } }`);
    expect(result).toMatchObject({ rows: [{ n: 20 }] });
  });

  it('fail clearly when that worker is gone', async () => {
    const gate = receiver.gate('/wait');
    const id = await cluster.start(`
      - { step: create, tool: { kind: duckdb, command: CREATE TABLE seen (n int) }, next: wait }
      - { step: wait, tool: { kind: http, url: "${receiver.url}/wait" }, next: read }
      - { step: read, tool: { kind: duckdb, command: FROM seen } }`);
    await gate.holds();
    const [run] = await cluster.query<{ worker: string }>(
      'SELECT worker FROM noetl.execution WHERE execution_id = $1',
      [id],
    );
    const index = Number(run!.worker.at(-1)) - 1;
    const stopped = cluster.faults.stopService('worker', index);
    await waitUntil(() => cluster.logs().includes('worker: draining'));
    gate.open();
    await stopped;

    expect(await cluster.api.waitFor(id)).toMatchObject({
      status: 'FAILED',
      error: { code: 'WORKER_GONE', step: 'read', message: expect.stringContaining(run!.worker) },
    });
    await cluster.faults.startService('worker', index);
  });
});

describe('on the only worker', () => {
  beforeAll(() => cluster.faults.stopService('worker', 1));

  it('tasks marked once take effect once, though it dies before it reports them', async () => {
    await database.query('CREATE TABLE orders (id serial)');
    const gate = receiver.gate('/pay');
    const id = await cluster.start(`
      - step: each
        loop: { in: [a, b], spec: { mode: parallel } }
        tool:
          - { name: order, kind: postgres, auth: pg_test, once: true, command: INSERT INTO orders DEFAULT VALUES RETURNING id }
          - { kind: http, once: true, url: "${receiver.url}/pay", params: { order: "{{ order.rows[0].id }}" } }`);
    await gate.holds(2);
    await cluster.faults.kill('worker');
    gate.open();
    await cluster.completed(id);

    expect(await database.query('SELECT id FROM orders ORDER BY id')).toEqual([{ id: 1 }, { id: 2 }]);
    const keysOf = (order: string): unknown[] =>
      receiver.requests
        .filter(({ query }) => query['order'] === order)
        .map(({ headers }) => headers['idempotency-key']);
    const [first, second] = [keysOf('1'), keysOf('2')];
    expect(first).toEqual([expect.any(String), first[0]]);
    expect(second).toEqual([expect.any(String), second[0]]);
    expect(first[0]).not.toBe(second[0]);
  });

  it('a command that keeps killing it fails its step, and its neighbours finish', async () => {
    const neighbours = ['a', 'b', 'c', 'd', 'e', 'f'];
    const stall = new Gate();
    const attempts = (): number => receiver.to('/poison').length;
    // The neighbours are caught by the first two deaths, and quick afterwards.
    receiver.on('/innocent', (request, hangUp) =>
      receiver.to('/innocent').length <= 2 * neighbours.length ? stall.handler(request, hangUp) : {},
    );
    receiver.on('/poison', async () => {
      if (attempts() <= 2) await stall.holds(neighbours.length);
      await cluster.faults.kill('worker');
      return {};
    });

    const { status, error, steps } = await cluster.run(`
      - { step: start, next: [poison, ${neighbours.join(', ')}] }
      - { step: poison, tool: { kind: http, url: "${receiver.url}/poison" } }
      ${neighbours.map((step) => `- { step: ${step}, tool: { kind: http, url: "${receiver.url}/innocent" } }`).join('\n      ')}`);

    expect([status, error]).toMatchObject(['FAILED', { code: 'WORKER_LOST', step: 'poison' }]);
    expect(neighbours.map((step) => steps[step]?.status)).toEqual(neighbours.map(() => 'COMPLETED'));
    expect(attempts()).toBe(4);
  });

  it('a shell task does not outlive it, to run beside its own repeat', async () => {
    const gate = receiver.gate('/wait');
    const request = `import urllib.request as r; r.build_opener(r.ProxyHandler({})).open('${receiver.url}/wait')`;
    const id = await cluster.start(`
      - step: wait
        tool: { kind: shell, cmds: ${JSON.stringify(`python3 -c "${request}" & wait`)} }`);
    await gate.holds();
    await cluster.faults.kill('worker');
    await waitUntil(() => receiver.requests.length === 2);
    gate.open();
    await cluster.completed(id);
    expect(gate.peak).toBe(1);
  });
});
