import { useCluster } from './test/use-cluster';

const PREVIEW_BYTES = 100;
/** Three times what fits in one NATS message. */
const LENGTH = 1_000_000;
const LARGE = '€'.repeat(LENGTH);

const cluster = useCluster({ env: { NOETL_PREVIEW_MAX_BYTES: `${PREVIEW_BYTES}` } });

const MAKE = `{ kind: python, code: 'result = "€" * ${LENGTH}' }`;

/** How many whole copies of the large value the database holds for a run. */
async function copiesStored(id: string): Promise<number> {
  const [stored] = await cluster.query<{ bytes: number }>(
    `SELECT ((SELECT sum(octet_length(body)) FROM noetl.event_log WHERE execution_id = $1)
      + (SELECT coalesce(sum(octet_length(data)), 0) FROM noetl.result WHERE execution_id = $1))::int AS bytes`,
    [id],
  );
  return Math.round(stored!.bytes / Buffer.byteLength(LARGE));
}

it('brings a large workload to every item of a loop, and stores it once', async () => {
  const { execution_id, result } = await cluster.complete(
    `
    - step: each
      loop: { in: [1, 2, 3], spec: { mode: parallel } }
      tool: { kind: noop, result: "{{ workload.text | length }}" }`,
    { text: LARGE },
  );
  expect(result).toMatchObject({ results: [LENGTH, LENGTH, LENGTH] });
  expect(await copiesStored(execution_id)).toBe(1);
});

it('stores a large result once, though it passes through a variable, args and another step', async () => {
  const { execution_id, result } = await cluster.complete(`
    - step: make
      tool: ${MAKE}
      set: { ctx.kept: "{{ output.data }}" }
      next: { arcs: [{ step: copy, args: { given: "{{ make }}" } }] }
    - { step: copy, tool: { kind: noop, result: "{{ args.given }}" }, next: measure }
    - { step: measure, tool: { kind: noop, result: "{{ [make, ctx.kept, copy] | map('length') | list }}" } }`);
  expect(result).toEqual([LENGTH, LENGTH, LENGTH]);
  expect(await copiesStored(execution_id)).toBe(1);
});

it('stores a large item of a loop only with its list', async () => {
  const { execution_id, result } = await cluster.complete(
    '- { step: each, loop: { in: "{{ texts }}" }, tool: { kind: noop, result: "{{ item | length }}" } }',
    { texts: [LARGE, 'ab'] },
  );
  expect(result).toMatchObject({ results: [LENGTH, 2] });
  expect(await copiesStored(execution_id)).toBe(1);
});

it('shows a capped preview in events and lists, and the whole value on request', async () => {
  const { execution_id: id, result } = await cluster.complete(`- { step: make, tool: ${MAKE} }`);
  expect(result === LARGE).toBe(true);

  for (const path of ['?limit=1', `/${id}`, `/${id}/log`, `/${id}/stream`]) {
    const shown = await (await fetch(`${cluster.url}/api/executions${path}`)).text();
    expect(shown).toContain('_preview');
    expect(shown.length).toBeLessThan(10_000);
  }
  type Listed = { result: { _preview: string; _size_bytes: number; _ref: { ref: string } } };
  const { result: shown } = (await cluster.api.get<Listed[]>('/api/executions?limit=1')).body[0]!;
  expect(shown).toMatchObject({ _preview: `"${'€'.repeat(33)}`, _size_bytes: 3 * LENGTH + 2 });
  const whole = await cluster.api.get<string>(
    `/api/executions/${id}/results/${shown._ref.ref.split('/').at(-1)}`,
  );
  expect(whole.body === LARGE).toBe(true);
});

it('passes large values to a sub-playbook and back', async () => {
  const child = await cluster.register(
    '- { step: add, tool: { kind: noop, result: { text: "{{ given }}!" } } }',
  );
  const { result } = await cluster.complete(
    `
    - { step: call, tool: { kind: playbook, path: ${child}, args: { given: "{{ text }}" } }, next: measure }
    - { step: measure, tool: { kind: noop, result: "{{ call.text | length }}" } }`,
    { text: LARGE },
  );
  expect(result).toBe(LENGTH + 1);
});

it('keeps the answers about a run small when its task fails with a huge message', async () => {
  const { execution_id: id, status } = await cluster.run(
    `- { step: fail, tool: { kind: python, code: 'raise ValueError("€" * ${LENGTH})' } }`,
  );
  expect(status).toBe('FAILED');
  for (const path of ['?limit=1', `/${id}`])
    expect((await (await fetch(`${cluster.url}/api/executions${path}`)).text()).length).toBeLessThan(500_000);
});
