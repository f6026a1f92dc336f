import { waitUntil } from '@noetl/testing';
import { withNats } from './test/nats';
import { useCluster } from './test/use-cluster';
import { useDatabase } from './test/use-database';
import { Gate, useReceiver } from './test/use-receiver';

const ITEMS = 600;
const WIDTH = 4;

const cluster = useCluster({ env: { NOETL_LEASE_SECONDS: '2', NOETL_WORKER_NATS_ACK_WAIT_SECONDS: '1' } });
const database = useDatabase(cluster);
const receiver = useReceiver();

const range = (length: number) => Array.from({ length }, (_, index) => index);
const asked = () => receiver.to('/n').map(({ query }) => Number(query['n']));
const inOrder = (numbers: number[]) => numbers.toSorted((a, b) => a - b);

/** Answers `/n?n=` with its number, at once unless `isSlow` says that it must pass the gate. */
function serve(isSlow: (n: number) => boolean = () => false, statusOf = (_n: number) => 200): Gate {
  const gate = new Gate();
  receiver.on('/n', async (request, hangUp) => {
    const n = Number(request.query['n']);
    if (isSlow(n)) await gate.handler(request, hangUp);
    return { status: statusOf(n), body: { n } };
  });
  return gate;
}

async function count(id: string, type: string): Promise<number> {
  return (
    await cluster.query('SELECT FROM noetl.event_log WHERE execution_id = $1 AND type = $2', [id, type])
  ).length;
}

describe('a long loop of quick items', () => {
  const loop = (more = '', mode = 'parallel', fields = '') => `
    - step: each
      loop: { in: "{{ range(${ITEMS}) | list }}", spec: { mode: ${mode}, max_in_flight: ${WIDTH} } }
      tool: { kind: http, url: "${receiver.url}/n?n={{ item }}" ${fields} }
      ${more}`;
  const valuesOf = (result: unknown) =>
    (result as { results: { data?: { n: number } }[] }).results.map(({ data }) => data?.n);

  it('keeps its width and loses no time when they turn slow', async () => {
    const gate = serve((n) => n >= 400);
    const id = await cluster.start(loop());
    await gate.holds(WIDTH);
    const finished = () => asked().filter((n) => n < 400).length;
    await waitUntil(async () => (await count(id, 'command.completed')) === finished());
    expect(await count(id, 'command.issued')).toBeGreaterThan(finished() + WIDTH);

    for (let passed = 0; passed < 20; passed += 1) {
      gate.passOne();
      await gate.holds(WIDTH);
    }
    gate.open();
    const { result } = await cluster.completed(id);
    expect(gate.peak).toBe(WIDTH);
    expect(inOrder(asked())).toEqual(range(ITEMS));
    expect(valuesOf(result)).toEqual(range(ITEMS));
    expect([await count(id, 'command.issued'), await count(id, 'command.completed')]).toEqual([ITEMS, ITEMS]);
  });

  it('finishes all the others while one of them hangs', async () => {
    const gate = serve((n) => n === 300);
    const id = await cluster.start(loop());
    await waitUntil(async () => (await count(id, 'command.completed')) === ITEMS - 1);
    gate.open();
    await cluster.completed(id);
    expect(inOrder(asked())).toEqual(range(ITEMS));
  });

  it('retries those that ask for it, and no others', async () => {
    const refused = new Set<number>();
    serve(undefined, (n) => (n % 50 === 49 && refused.size < refused.add(n).size ? 503 : 200));
    const { result } = await cluster.complete(
      loop('', 'parallel', ', retry: { max_attempts: 2, initial_delay: 0.02 }'),
    );
    expect(valuesOf(result)).toEqual(range(ITEMS));
    expect(inOrder(asked())).toEqual(inOrder([...range(ITEMS), ...refused]));
  });

  it('fails only the item whose row is bad', async () => {
    serve();
    await database.query('CREATE TABLE rows (n int CHECK (n <> 333))');
    const { error } = await cluster.run(
      loop('sink: { kind: postgres, auth: pg_test, table: rows, data: { n: "{{ output.data.n }}" } }'),
    );
    expect(error?.message).toContain(`1 of ${ITEMS} items failed; item 333`);
    const rows = await database.query<{ n: number }>('SELECT n FROM rows ORDER BY n');
    expect(rows.map(({ n }) => n)).toEqual(range(ITEMS).filter((n) => n !== 333));
  });

  it('goes on after it was cancelled and resumed', async () => {
    const gate = serve((n) => n >= 400);
    const id = await cluster.start(loop());
    await gate.holds(WIDTH);
    await cluster.api.post(`/api/executions/${id}/cancel`);
    await waitUntil(() => gate.waiting === 0);
    expect(asked().filter((n) => n >= 400)).toHaveLength(WIDTH);

    gate.open();
    await cluster.api.post(`/api/executions/${id}/resume`);
    expect(valuesOf((await cluster.completed(id)).result)).toEqual(range(ITEMS));
  });

  it.each(['worker', 'orchestrator'] as const)('loses nothing with its %s', async (service) => {
    const gate = serve((n) => n >= 400);
    const id = await cluster.start(loop());
    await gate.holds(WIDTH);
    await cluster.faults.kill(service);
    gate.open();
    expect(valuesOf((await cluster.completed(id)).result)).toEqual(range(ITEMS));
    expect(gate.peak).toBe(WIDTH);
  });

  it('has each on record before the next, if it is sequential', async () => {
    const gate = serve((n) => n === 400);
    const id = await cluster.start(loop('', 'sequential'));
    await gate.holds();
    expect([await count(id, 'command.issued'), await count(id, 'command.completed')]).toEqual([401, 400]);
    gate.open();
    await cluster.completed(id);
  });
});

describe('a long run of quick steps', () => {
  const STEPS = 60;
  const chain = (method: (n: number) => string = () => 'GET') =>
    range(STEPS)
      .map((n) => {
        const url = `${receiver.url}/n?n=${n === 0 ? 0 : `{{ s${n - 1}.data.n + 1 }}`}`;
        const next = n + 1 < STEPS ? `, next: s${n + 1}` : '';
        return `- { step: s${n}, tool: { kind: http, method: ${method(n)}, url: "${url}" }${next} }`;
      })
      .join('\n');

  /** The steps whose outcome went into the same commit as their command. */
  async function readAhead(id: string): Promise<string[]> {
    const rows = await cluster.query<{ step: string }>(
      `SELECT step FROM noetl.event_log WHERE execution_id = $1 AND type LIKE 'command.%'
       GROUP BY step, xmin::text HAVING count(*) > 1`,
      [id],
    );
    return rows.map(({ step }) => step);
  }

  it('is read ahead, but neither at first nor around a step that writes', async () => {
    serve();
    const { execution_id: id, result } = await cluster.complete(chain((n) => (n === 40 ? 'POST' : 'GET')));
    expect(asked()).toEqual(range(STEPS));
    expect(result).toMatchObject({ data: { n: STEPS - 1 } });
    expect(await count(id, 'step.exit')).toBe(STEPS);

    const ahead = await readAhead(id);
    expect(ahead.length).toBeGreaterThan(0);
    expect(ahead.filter((step) => /^s(?:\d|1[0-5]|40|41)$/.test(step))).toEqual([]);
  });

  it('shows a step that turns slow as the one that runs, and calls it once', async () => {
    const gate = serve((n) => n === 25 || n === 26);
    const id = await cluster.start(chain());
    await gate.holds();
    await waitUntil(async () => (await count(id, 'step.exit')) === 25);
    gate.open();
    await cluster.completed(id);
    expect(asked()).toEqual(range(STEPS));
  });

  it('offers no step to the queue while it waits for its retry', async () => {
    serve(undefined, (n) => (n === 25 && asked().length === 26 ? 503 : 200));
    const yaml = chain().replaceAll(
      'kind: http',
      'kind: http, retry: { max_attempts: 2, initial_delay: 0.3 }',
    );
    const notices: string[] = [];
    await withNats(cluster, async (nats) => {
      nats.subscribe('noetl.commands', { callback: (_, message) => notices.push(message.string()) });
      await nats.flush();
      const { execution_id: id } = await cluster.complete(yaml);
      expect(asked()).toEqual(inOrder([...range(STEPS), 25]));
      const firstAttempts = notices.filter((notice) => notice.includes('"26.step.0"'));
      if ((await readAhead(id)).includes('s25')) expect(firstAttempts).toEqual([]);
    });
  });

  it('stops at the step that fails', async () => {
    serve(undefined, (n) => (n === 25 ? 404 : 200));
    expect(await cluster.run(chain())).toMatchObject({ status: 'FAILED', error: { step: 's25' } });
    expect(asked()).toEqual(range(26));
  });

  it('loses nothing with its worker', async () => {
    const gate = serve((n) => n === 25);
    const id = await cluster.start(chain());
    await gate.holds();
    await cluster.faults.kill('worker');
    gate.open();
    expect((await cluster.completed(id)).result).toMatchObject({ data: { n: STEPS - 1 } });
    expect(await count(id, 'command.completed')).toBe(STEPS);
  });
});
