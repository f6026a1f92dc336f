import { useCluster } from './test/use-cluster';

const cluster = useCluster();

const LOAD = '- { step: load, tool: { kind: artifact } }';
const MAKE = `
    - step: make
      tool: { kind: noop, result: { rows: [1, 2, 3] } }
      output: { inline_max_bytes: 10 }
      next: use`;

it("loads a parent's result in a sub-playbook", async () => {
  const child = await cluster.register(LOAD);
  const { result } = await cluster.complete(`${MAKE}
    - { step: use, tool: { kind: playbook, path: ${child}, args: { result_ref: "{{ make._ref }}" } }, next: read }
    - { step: read, tool: { kind: noop, result: "{{ [use.rows, make.rows_count, make._store] }}" } }`);
  expect(result).toEqual([[1, 2, 3], 3, 'kv']);
});

it('keeps a result from another run, even one that names its execution as a parent', async () => {
  const { execution_id, result } = await cluster.complete(`${MAKE}
    - { step: use, tool: { kind: noop, result: "{{ make._ref }}" } }`);
  const { body } = await cluster.api.post<{ execution_id: string }>('/api/execute', {
    path: await cluster.register(LOAD),
    payload: { result_ref: result },
    parent_execution_id: execution_id,
  });
  expect((await cluster.api.waitFor(body.execution_id)).error).toMatchObject({ code: 'RESULT_NOT_FOUND' });
});
