import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { ToolCall } from '@noetl/runner';
import type { ValueMap } from '@noetl/template';
import { startKubernetes, waitUntil, type StandInPod, type TestKubernetes } from '@noetl/testing';
import { toolCall, useTool } from '../../test/harness';
import { failureOf, recordLog, useFolder } from '../process/test/support';
import { containerKind, scriptKind } from './index';
import { jobName } from './manifests';

// The real client is an ES module, so Node's own loader has to fetch it for Jest.
jest.mock('@kubernetes/client-node', () => {
  const realProcess: NodeJS.Process = jest.requireActual('node:vm').runInThisContext('process');
  return realProcess.getBuiltinModule('module').createRequire(__filename)('@kubernetes/client-node');
});

const folder = useFolder();
const kubeconfig = join(folder, 'kubeconfig');
const host = { settings: { KUBECONFIG: kubeconfig }, workingDirectory: folder };
const container = useTool(containerKind, host);
const script = useTool(scriptKind, host);
const run = (input: ValueMap = {}, rest: Partial<ToolCall> = {}) =>
  container.run({ image: 'alpine', ...input }, rest);

let cluster: TestKubernetes;
beforeEach(async () => {
  cluster = await startKubernetes(kubeconfig);
  cluster.api.onPod = (pod) => pod.print('hello').exit(0);
});
afterEach(() => cluster.stop());

const created = (resource: string) =>
  cluster.api.created.filter((each) => each.resource === resource).map(({ object }) => object);
const nextPod = () => new Promise<StandInPod>((resolve) => (cluster.api.onPod = resolve));
const withContainer = (fields: object) => ({ spec: { template: { spec: { containers: [fields] } } } });

describe('a container', () => {
  it('gives its logs and exit code, and leaves nothing behind', async () => {
    expect(await run({ env: { A: 1 }, files: { 'a.txt': 'a' } })).toEqual({
      status: 'completed',
      job_name: expect.stringMatching(/^noetl-test-[0-9a-f]{16}$/),
      namespace: 'team',
      pod_name: expect.stringMatching(/^noetl-test-/),
      exit_code: 0,
      logs: 'hello\n',
    });
    expect(cluster.api.created).toHaveLength(3);
    expect(cluster.api.objects.size).toBe(0);
  });

  it('has its variables in a Secret and its files in a ConfigMap', async () => {
    await container.run({
      runtime: { image: 'alpine', namespace: 'jobs', backoffLimit: 2, files: { 'sql/a.sql': 'SELECT 1' } },
      env: { PASSWORD: 'hunter2' },
      code: 'echo hi',
    });
    const [job] = created('jobs');
    expect(job).toMatchObject({ metadata: { namespace: 'jobs' }, spec: { backoffLimit: 2 } });
    expect(job).toMatchObject(withContainer({ command: ['/bin/sh', '/workspace/script'] }));
    expect(JSON.stringify(job)).not.toContain('hunter2');
    expect(created('secrets')).toMatchObject([{ stringData: { PASSWORD: 'hunter2' } }]);
    expect(created('configmaps')).toMatchObject([{ data: { 'file-0': 'SELECT 1', 'file-1': 'echo hi' } }]);
  });

  it('takes flat fields, and keeps its arguments as they are', async () => {
    const env = [{ name: 'KEY', value_from: { secret_name: 'keys', secret_key: 'api' } }];
    await run({ command: ['echo'], args: ['$(KEY)', 2], env });
    const secretKeyRef = { name: 'keys', key: 'api' };
    expect(created('jobs')[0]).toMatchObject(
      withContainer({
        command: ['echo'],
        args: ['$$(KEY)', '2'],
        env: [{ name: 'KEY', valueFrom: { secretKeyRef } }],
      }),
    );
    expect(created('secrets')).toEqual([]);
  });

  it('refuses bad settings before it creates anything', async () => {
    expect((await failureOf(run({ files: { '../a': '' } }))).message).toContain('must be a relative path');
    expect(cluster.api.created).toEqual([]);
  });

  it('fails with its exit code and last line', async () => {
    cluster.api.onPod = (pod) => pod.print('a', 'too big').exit(137, 'OOMKilled');
    const error = await failureOf(run());
    expect(error.message).toBe('The container exited with code 137 (OOMKilled): too big');
    expect(error.details.value).toMatchObject({ exit_code: 137, logs: 'a\ntoo big\n' });
  });

  it('follows every pod, over pages of the list', async () => {
    let pods = 0;
    cluster.api.onPod = (pod) => pod.print(`pod ${++pods}`).exit(pods < 3 ? 1 : 0);
    expect(await run({ backoff_limit: 2 })).toMatchObject({ exit_code: 0, logs: 'pod 1\npod 2\npod 3\n' });
  });

  it.each([
    ['ImagePullBackOff', 'K8S_IMAGE_PULL'],
    ['CreateContainerConfigError', 'K8S_CONTAINER_CONFIG'],
  ])('reports %s and is deleted', async (reason, code) => {
    cluster.api.onPod = (pod) => pod.wait(reason, '"nope" not found');
    const error = await failureOf(run());
    expect([error.details.code, error.message]).toEqual([code, expect.stringContaining('"nope" not found')]);
    expect(cluster.api.objects.size).toBe(0);
  });

  it('is deleted at its timeout', async () => {
    cluster.api.onPod = () => undefined;
    expect((await failureOf(run({ timeout: 0.2 }))).details).toMatchObject({ code: 'K8S_TIMEOUT' });
    expect([created('jobs').length, cluster.api.objects.size]).toEqual([1, 0]);
  });

  it('is deleted on cancellation', async () => {
    cluster.api.onPod = (pod) => pod.print('working');
    const cancel = new AbortController();
    const log = () => cancel.abort(new Error('cancelled'));
    await expect(run({}, { signal: cancel.signal, log })).rejects.toThrow('cancelled');
    expect(cluster.api.objects.size).toBe(0);
  });
});

describe('a repeated call', () => {
  it('takes up the Job that its first delivery left', async () => {
    const pod = nextPod();
    cluster.refuse(/^GET .*jobs/, 403);
    cluster.refuse(/^DELETE/, 403);
    await failureOf(run({ env: { A: 'a' } }));
    (await pod).print('done').exit(0);
    expect(await run({ env: { A: 'a' } })).toMatchObject({ logs: 'done\n' });
    expect(cluster.api.created.map(({ resource }) => resource)).toEqual(['jobs', 'secrets']);
  });

  it.each([true, false])('starts anew after a failure, with cleanup %s', async (cleanup) => {
    cluster.api.onPod = (pod) => pod.exit(created('jobs').length === 1 ? 1 : 0);
    await failureOf(run({ cleanup }));
    expect(cluster.api.objects.size).toBe(cleanup ? 0 : 1);
    expect(await run({ cleanup })).toMatchObject({ exit_code: 0 });
  });

  it('has a valid name of its own', () => {
    const names = ['a', 'b'].map((callId) => jobName({ callId, step: `_Größe ${'x'.repeat(80)}` }));
    expect(names[0]).toMatch(/^[a-z0-9-]{1,63}$/);
    expect(names[0]).not.toBe(names[1]);
  });
});

describe('the API server', () => {
  it('may cut a log, which resumes with no line lost or repeated', async () => {
    const { lines, log } = recordLog();
    const started = nextPod();
    const running = run({}, { log });
    const pod = (await started).print('1', '2', '3', '4', '5');
    await waitUntil(() => lines.stdout.length === 5);
    pod.cutLog().print('6', '7');
    await waitUntil(() => lines.stdout.includes('7'));
    pod.print('8').exit(0);
    expect(await running).toMatchObject({ logs: '1\n2\n3\n4\n5\n6\n7\n8\n' });
  });

  it('may revoke the token, which is then read anew', async () => {
    cluster.api.onPod = (pod) => {
      cluster.rotateToken();
      pod.exit(0);
    };
    expect(await run()).toMatchObject({ exit_code: 0 });
  });

  it('may be busy or failing for a while', async () => {
    cluster.refuse(/^POST/, 429, 503);
    cluster.refuse(/log$/, 500);
    expect(await run()).toMatchObject({ logs: 'hello\n' });
  });

  it.each([
    [[401, 401], 'auth'],
    [[403], 'auth'],
    [[422], 'client_error'],
    [[500, 500, 500, 500, 500], 'server_error'],
  ])('fails the task by answering %j', async (statuses, kind) => {
    cluster.refuse(/^POST/, ...statuses);
    expect((await failureOf(run())).details).toMatchObject({ kind, code: `K8S_${statuses[0]}` });
  });

  it('may withhold the log, which only earns a warning', async () => {
    const { lines, log } = recordLog();
    cluster.refuse(/log$/, 403);
    expect(await run({}, { log })).toMatchObject({ exit_code: 0, logs: '' });
    expect(lines.stderr).toEqual([expect.stringMatching(/is incomplete: .*403.*refused by the stand-in/)]);
  });
});

describe('the kubeconfig', () => {
  it('is never guessed', async () => {
    const tool = await containerKind.open({ settings: {}, childEnvironment: {}, workingDirectory: folder });
    const error = await failureOf(tool.run(toolCall(containerKind, { image: 'alpine' })));
    expect(error.message).toContain('set KUBECONFIG');
  });

  it('is never quoted', async () => {
    writeFileSync(kubeconfig, 'token: [hunter2');
    expect((await failureOf(run())).message).toBe(`${kubeconfig} cannot be read as a kubeconfig`);
  });
});

describe('a script', () => {
  it('runs in Python with its packages, and its args as JSON', async () => {
    const job = { install_dependencies: ['requests>=2'], ttlSecondsAfterFinished: 300, env: { A: 'a' } };
    const value = await script.run({ code: 'print(1)', job }, { args: { id: 2n ** 60n } });
    expect(value).toMatchObject({ status: 'completed', output: 'hello\n', exit_code: 0 });
    expect(created('jobs')[0]).toMatchObject(
      withContainer({ image: 'python:3.11-slim', args: ['requests>=2'] }),
    );
    expect(created('secrets')).toMatchObject([
      { stringData: { A: 'a', NOETL_ARGS: '{"id":1152921504606846976}' } },
    ]);
    expect(created('configmaps')).toMatchObject([{ data: { 'file-0': 'print(1)' } }]);
  });
});
