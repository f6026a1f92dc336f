import { postgresVariables } from '@noetl/stack';
import { waitUntil } from '@noetl/testing';
import { randomBytes } from 'node:crypto';
import { useServices } from './test/service-process';
import { useCluster } from './test/use-cluster';
import { useReceiver } from './test/use-receiver';

const OLD_KEY = randomBytes(32).toString('base64');
const NEW_KEY = randomBytes(32).toString('base64');

const cluster = useCluster({
  serviceEnv: { orchestrator: { NOETL_ENCRYPTION_KEY: OLD_KEY } },
});
const receiver = useReceiver();
const launch = useServices();

const save = (name: string, token: string): Promise<unknown> =>
  cluster.api.post('/api/credentials', { name, type: 'bearer', data: { token }, tags: 'shop, eu' });
const callWith = (auth: string): string =>
  `- { step: call, tool: { kind: http, url: "${receiver.url}", auth: ${auth} } }`;
const tokensSent = (): unknown[] => receiver.requests.map(({ headers }) => headers.authorization);

it("shows a credential's data only on request", async () => {
  await save('shown', 'shown-token');
  expect((await cluster.api.get('/api/credentials?q=shown')).body['items']).toMatchObject([
    { name: 'shown', tags: ['shop', 'eu'], data: null },
  ]);
  expect((await cluster.api.get('/api/credentials/shown?include_data=true')).body['data']).toEqual({
    token: 'shown-token',
  });
});

it('gives the next task a credential that has just been replaced, and none that is deleted', async () => {
  for (const token of ['first-token', 'second-token']) {
    await save('shop', token);
    await cluster.complete(callWith('shop'));
  }
  await cluster.api.delete('/api/credentials/shop');

  expect((await cluster.run(callWith('shop'))).error).toMatchObject({
    message: expect.stringContaining('shop'),
  });
  expect(tokensSent()).toEqual(['Bearer first-token', 'Bearer second-token']);
});

it('needs the old key no more after a rotation', async () => {
  await save('rotated', 'rotated-token');
  await cluster.faults.stopService('orchestrator');
  const env = {
    NATS_URL: cluster.natsUrl,
    ...postgresVariables(cluster.postgresUrl),
    NOETL_ENCRYPTION_KEY: NEW_KEY,
  };

  const withBoth = await launch('orchestrator', { ...env, NOETL_ENCRYPTION_OLD_KEYS: OLD_KEY });
  await withBoth.ready();
  const { body } = await cluster.api.post('/api/credentials/rotate');
  expect(body['rotated']).toBe(body['total']);
  await withBoth.stop();

  await (await launch('orchestrator', env)).ready();
  await cluster.completed(await waitUntil(() => cluster.start(callWith('rotated'))));
  expect(tokensSent()).toEqual(['Bearer rotated-token']);
});
