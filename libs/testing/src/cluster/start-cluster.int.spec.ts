import { waitUntil } from '../wait-until';
import { startCluster, type Cluster } from './start-cluster';

const PLAYBOOK = `
apiVersion: noetl.io/v2
kind: Playbook
metadata: {name: greet, path: greet}
workflow:
  - step: start
    tool: {kind: shell, command: 'echo "hello {{ workload.name }}"'}
`;

let cluster: Cluster;
beforeAll(async () => {
  cluster = await startCluster({ ownPostgres: true });
  await cluster.api.register(PLAYBOOK);
});
afterAll(() => cluster.stop());

async function expectGreeting(name: string): Promise<void> {
  const id = await waitUntil(() => cluster.api.execute('greet', { name }));
  const { status, steps } = await cluster.api.waitFor(id);
  expect(status).toBe('COMPLETED');
  expect(JSON.stringify(steps['start'])).toContain(`hello ${name}`);
  expect(await cluster.query('SELECT 1 FROM noetl.event WHERE execution_id = $1', [id])).not.toEqual([]);
}

it('runs a playbook', () => expectGreeting('Ada'));

it('runs one again after a worker, Postgres and NATS have failed', async () => {
  const [worker] = cluster.pids.worker;
  await cluster.faults.kill('worker');
  await cluster.faults.restartPostgres();
  await cluster.faults.restartNats({ wipe: true });

  await expectGreeting('Grace');
  expect(cluster.pids.worker).not.toContain(worker);
  expect(cluster.logs()).toContain('worker was killed by SIGKILL');
});
