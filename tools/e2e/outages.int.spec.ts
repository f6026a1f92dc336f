import { postgresVariables } from '@noetl/stack';
import { waitUntil } from '@noetl/testing';
import { randomBytes } from 'node:crypto';
import { useServices } from './test/service-process';
import { useCluster } from './test/use-cluster';
import { useReceiver } from './test/use-receiver';

const LEASE = { NOETL_LEASE_SECONDS: '3' };
const KEY = { NOETL_ENCRYPTION_KEY: randomBytes(32).toString('base64') };

const cluster = useCluster({ ownPostgres: true, env: LEASE, serviceEnv: { orchestrator: KEY } });
const receiver = useReceiver();
const launch = useServices();

const OUTAGES = {
  Postgres: { begin: () => cluster.faults.stopPostgres(), end: () => cluster.faults.startPostgres() },
  NATS: { begin: () => cluster.faults.stopNats({ wipe: true }), end: () => cluster.faults.startNats() },
};

it.each(['Postgres', 'NATS'] as const)(
  'answers 503 without %s, and then carries on by itself',
  async (server) => {
    const gate = receiver.gate('/wait');
    const path = await cluster.register(`
    - { step: wait, tool: { kind: http, url: "${receiver.url}/wait" }, next: after }
    - { step: after, tool: { kind: http, url: "${receiver.url}/after" } }`);
    const id = await cluster.api.execute(path);
    await gate.holds();
    const { pids } = cluster;

    await OUTAGES[server].begin();
    gate.open();
    const answers = await Promise.all([
      cluster.api.post('/api/execute', { path }),
      cluster.api.post('/api/catalog/list'),
      cluster.api.get('/api/executions'),
      cluster.api.get(`/api/executions/${id}`),
      cluster.api.post(`/api/vars/${id}`, { variables: { a: 1 } }),
      cluster.api.get('/api/credentials'),
      cluster.api.post('/api/postgres/execute', { query: 'SELECT 1' }),
    ]);
    const health = await cluster.api.get('/health');
    await OUTAGES[server].end();

    // A refusal that names the server did not come from waiting out a timeout.
    const refusal = { status: 503, body: { detail: expect.stringContaining(server) } };
    expect(answers.map(({ status, body }) => ({ status, body }))).toEqual(answers.map(() => refusal));
    expect(health.status).toBe(200);
    await cluster.completed(id);
    expect(receiver.requests.map((request) => request.path)).toEqual(['/wait', '/after']);
    await cluster.completed(await waitUntil(() => cluster.api.execute(path)));
    await waitUntil(async () => (await cluster.api.get('/api/worker/pools')).body['count'] === 1);
    expect(cluster.pids).toEqual(pids);
  },
);

it('keeps each service alive but not ready while a server that it needs is away', async () => {
  const env = { NATS_URL: cluster.natsUrl, ...postgresVariables(cluster.postgresUrl), ...LEASE, ...KEY };
  await OUTAGES.NATS.begin();
  const services = await Promise.all([
    launch('worker', env),
    launch('api-gateway', env),
    launch('orchestrator', env),
  ]);
  const probe = (path: '/livez' | '/readyz'): Promise<number[]> =>
    Promise.all(services.map((service) => service.probe(path)));
  expect(await waitUntil(() => probe('/livez'))).toEqual([200, 200, 200]);
  expect(await probe('/readyz')).toEqual([503, 503, 503]);

  await OUTAGES.NATS.end();
  await Promise.all(services.map((service) => service.ready()));

  await OUTAGES.Postgres.begin();
  await waitUntil(async () => (await probe('/readyz')).join() === '200,200,503');
  expect(await probe('/livez')).toEqual([200, 200, 200]);
  await OUTAGES.Postgres.end();
  await Promise.all(services.map((service) => service.ready()));
  expect(await Promise.all(services.map((service) => service.stop()))).toEqual([0, 0, 0]);
});
