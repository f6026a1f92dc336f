import type { ServiceName } from '@noetl/stack';
import { waitUntil } from '@noetl/testing';
import { useCluster } from './test/use-cluster';
import { useReceiver } from './test/use-receiver';

const ITEMS = 40;

const cluster = useCluster({
  workers: 2,
  orchestrators: 2,
  serviceEnv: { worker: { NOETL_DRAIN_SECONDS: '3' } },
});
const receiver = useReceiver();

const DRAINS: [string, ServiceName, number[]][] = [
  ['a worker', 'worker', [0]],
  ['an orchestrator', 'orchestrator', [0]],
  ['every orchestrator', 'orchestrator', [0, 1]],
  ['the gateway', 'api-gateway', [0]],
];

it.each(DRAINS)('draining %s under load loses nothing and repeats nothing', async (_, service, replicas) => {
  const path = await cluster.register(`
    - step: each
      loop: { in: "{{ range(${ITEMS}) | list }}", spec: { mode: parallel } }
      tool: { kind: http, url: "${receiver.url}/item", params: { key: "{{ execution_id }}/{{ item }}" } }`);
  const gate = receiver.gate('/item');
  const ids = await Promise.all([1, 2, 3, 4].map(() => cluster.api.execute(path)));
  await gate.holds(16);

  const stopped = Promise.all(replicas.map((index) => cluster.faults.stopService(service, index)));
  gate.open();
  await stopped;
  await Promise.all(replicas.map((index) => cluster.faults.startService(service, index)));

  await Promise.all(ids.map((id) => cluster.completed(id)));
  const keys = receiver.requests.map(({ query }) => query['key']);
  expect([keys.length, new Set(keys).size]).toEqual([ids.length * ITEMS, ids.length * ITEMS]);
  expect(cluster.logs()).not.toMatch(/ERROR|drain took too long/);
});

it('gives a task that outlasts the drain to another worker', async () => {
  await cluster.faults.stopService('worker', 1);
  const gate = receiver.gate('/wait');
  const id = await cluster.start(`- { step: wait, tool: { kind: http, url: "${receiver.url}/wait" } }`);
  await gate.holds();

  await Promise.all([cluster.faults.stopService('worker', 0), cluster.faults.startService('worker', 1)]);
  await waitUntil(() => receiver.requests.length === 2);
  gate.open();
  await cluster.completed(id);
  expect(gate.peak).toBe(1);
});
