import { startNats, waitUntil, type TestNats } from '@noetl/testing';
import { z } from 'zod';
import { Bus } from './bus';
import { rpc, topic } from './contract';
import { ServiceError } from './service-error';

const ECHO = rpc('echo', z.unknown()).replies<unknown>();
/** Its three-byte characters straddle the ends of the parts. */
const LARGE = '€'.repeat(1_000_000);
const QUIET = { info: () => undefined, warn: () => undefined, error: () => undefined };

let nats: TestNats;
let bus: Bus;
beforeAll(async () => {
  nats = await startNats();
  bus = new Bus({ url: nats.url, name: 'test' }, QUIET);
  await bus.ready;
  bus.serve(ECHO, (request) => request);
});
afterAll(async () => {
  await bus.close();
  await nats.stop();
});

it('carries big integers, NUL and lone surrogates unchanged', async () => {
  const message = { id: 2n ** 62n + 1n, 'a\u0000': '\ud800' };
  expect(await bus.call(ECHO, message)).toEqual(message);
});

it("carries a request and a reply above the server's limit", async () => {
  expect((await bus.call(ECHO, LARGE)) === LARGE).toBe(true);
});

it('carries messages of every size around the limit', async () => {
  for (let length = 2 ** 20 - 4100; length < 2 ** 20 - 4095; length += 1)
    expect(await bus.call(ECHO, 'x'.repeat(length))).toHaveLength(length);
});

it('brings a large announcement to each of its listeners', async () => {
  const NEWS = topic('news', z.string());
  const lengths: number[] = [];
  bus.subscribe(NEWS, ({ length }) => lengths.push(length));
  bus.subscribe(NEWS, ({ length }) => lengths.push(length));
  bus.publish(NEWS, LARGE);
  await waitUntil(() => lengths.length === 2);
  expect(lengths).toEqual([LARGE.length, LARGE.length]);
});

it('passes a refusal on, and hides the cause of a fault', async () => {
  const FIND = rpc('find', z.boolean()).replies<null>();
  bus.serve(FIND, (isExpected) => {
    throw isExpected ? new ServiceError('not_found', 'no such thing') : new Error('private detail');
  });
  await expect(bus.call(FIND, true)).rejects.toMatchObject({ kind: 'not_found', message: 'no such thing' });
  await expect(bus.call(FIND, false)).rejects.toMatchObject({
    kind: 'internal',
    message: expect.not.stringContaining('private'),
  });
});

it('tells that nothing was done when no service answers', async () => {
  await expect(bus.call({ ...ECHO, subject: 'nobody' }, null)).rejects.toMatchObject({
    name: 'NoResponderError',
  });
});
