import { CATALOG } from '@noetl/messaging';
import { startNats } from '@noetl/testing';
import { Stage, TestGateway, until } from '../test/harness';

const stage = new Stage();

it('listens while NATS is down, alive but not ready', async () => {
  const stopped = await startNats();
  await stopped.stop();
  const gateway = await TestGateway.start({ NATS_URL: stopped.url });
  try {
    expect(await gateway.send('GET /health')).toMatchObject({ status: 200, body: { status: 'ok' } });
    for (const line of [
      'GET /readyz',
      'GET /api/executions',
      'POST /api/executions/1/cancel',
      'GET /api/worker/pools',
    ]) {
      expect(await gateway.send(line)).toMatchObject({
        status: 503,
        body: { detail: 'NATS is not reachable' },
      });
    }
  } finally {
    await gateway.stop();
  }
});

it('answers 503 until an orchestrator comes', async () => {
  expect((await stage.gateway.send('GET /api/catalog')).status).toBe(503);
  await stage.serve(CATALOG.list, () => []);
  expect((await stage.gateway.send('GET /api/catalog')).status).toBe(200);
});

it('finishes the requests in hand before it stops', async () => {
  const gateway = await stage.startGateway({ NOETL_DRAIN_SECONDS: '3600' });
  let finish!: (entries: []) => void;
  const requests = await stage.serve(CATALOG.list, () => new Promise((resolve) => (finish = resolve)));
  const answer = gateway.send('GET /api/catalog');
  await until(() => requests.length === 1);

  const stopped = gateway.stop();
  finish([]);
  expect(await answer).toMatchObject({ status: 200, headers: { connection: 'close' } });
  await stopped;
});
