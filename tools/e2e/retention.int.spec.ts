import { waitUntil } from '@noetl/testing';
import { useCluster } from './test/use-cluster';
import { useReceiver } from './test/use-receiver';

const ONE_SECOND_IN_DAYS = 1 / 86_400;

const cluster = useCluster({ env: { NOETL_RETENTION_DAYS: `${ONE_SECOND_IN_DAYS}` } });
const receiver = useReceiver();

it('deletes an ended run with its events and results, and spares an older one that is running', async () => {
  const gate = receiver.gate('/wait');
  const running = await cluster.start(`- { step: wait, tool: { kind: http, url: "${receiver.url}/wait" } }`);
  const ended = await cluster.start('- { step: only, tool: noop }', { large: 'x'.repeat(100_000) });

  const rowsOf = (id: string): Promise<unknown[]> =>
    cluster.query(
      'SELECT FROM noetl.event_log WHERE execution_id = $1 UNION ALL SELECT FROM noetl.result WHERE execution_id = $1',
      [id],
    );
  await waitUntil(async () => (await rowsOf(ended)).length === 0);
  expect((await cluster.api.get(`/api/executions/${ended}/status`)).status).toBe(404);
  expect((await cluster.api.get('/api/executions')).body).toMatchObject([{ execution_id: running }]);
  expect(await rowsOf(running)).not.toEqual([]);
  gate.open();
});
