import { connect, type JetStreamManager } from 'nats';
import { startNats, type TestNats } from './nats';

let nats: TestNats;
beforeEach(async () => {
  nats = await startNats();
});
afterEach(() => nats.stop());

async function withJetStream<T>(use: (manager: JetStreamManager) => Promise<T>): Promise<T> {
  const connection = await connect({ servers: nats.url });
  return use(await connection.jetstreamManager()).finally(() => connection.close());
}

it('keeps its streams over an outage, unless it is wiped', async () => {
  const streams = () => withJetStream((manager) => manager.streams.names().next());
  await withJetStream((manager) => manager.streams.add({ name: 'KEPT' }));

  await nats.process.stop();
  await expect(streams()).rejects.toThrow('CONNECTION_REFUSED');
  await nats.process.start();
  expect(await streams()).toEqual(['KEPT']);

  await nats.process.stop();
  await nats.wipe();
  await nats.process.start();
  expect(await streams()).toEqual([]);
});
