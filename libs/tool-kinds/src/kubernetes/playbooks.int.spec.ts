import { execFile } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { startKubernetes } from '@noetl/testing';
import { useFolder } from '../process/test/support';

const CLI = join(__dirname, '../../../../dist/apps/cli/noetl.js');
const folder = useFolder();

it.each([
  [
    'flat fields',
    'tool: { kind: container, image: alpine, args: [a], retry: { max_attempts: 2, initial_delay: 0 } }',
  ],
  [
    'a runtime',
    'tool: container, runtime: { image: alpine, args: [a] }, retry: { max_attempts: 2, initial_delay: 0 }',
  ],
])('the built CLI runs a container with %s, and retries it as a new Job', async (_, step) => {
  const env = { HOME: folder, KUBECONFIG: join(folder, 'kubeconfig') };
  const header = 'apiVersion: noetl.io/v2\nkind: Playbook\nmetadata: { path: job }';
  writeFileSync(join(folder, 'job.yaml'), `${header}\nworkflow: [{ step: start, ${step} }]\n`);
  const cluster = await startKubernetes(env.KUBECONFIG);
  const { api } = cluster;
  api.onPod = (pod) => pod.print('hello').exit(api.created.length === 1 ? 1 : 0);
  try {
    const { stdout } = await promisify(execFile)(process.execPath, [CLI, 'run', 'job.yaml', '--json'], {
      cwd: folder,
      env,
    });
    expect(JSON.parse(stdout).result).toMatchObject({ exit_code: 0, logs: 'hello\n' });
    const job = { object: { spec: { template: { spec: { containers: [{ args: ['a'] }] } } } } };
    expect(api.created).toMatchObject([job, job]);
  } finally {
    await cluster.stop();
  }
});
