import { useCluster } from './test/use-cluster';

const cluster = useCluster({ env: { NOETL_WORKER_ALLOWED_KINDS: 'shell' } });

const SHELL = '{ kind: shell, cmds: echo hello }';
const refusalOf = (kind: string): object => ({
  code: 'KIND_NOT_ALLOWED',
  message: expect.stringContaining(`may not run ${kind} tasks (NOETL_WORKER_ALLOWED_KINDS)`),
});

it('runs a kind that is listed', async () => {
  expect((await cluster.complete(`- { step: run, tool: ${SHELL} }`)).result).toMatchObject({
    stdout: 'hello\n',
  });
});

it('refuses another kind, also in a sub-playbook', async () => {
  const child = await cluster.register('- { step: run, tool: { kind: python, code: result = 1 } }');
  const { error } = await cluster.run(`- { step: call, tool: { kind: playbook, path: ${child} } }`);
  expect(error).toMatchObject(refusalOf('python'));
});

it('refuses another kind as a sink', async () => {
  const { error } = await cluster.run(`- { step: run, tool: ${SHELL}, sink: { kind: duckdb, table: t } }`);
  expect(error).toMatchObject(refusalOf('duckdb'));
});
