import type { Auth, ToolCall } from '@noetl/runner';
import type { ValueMap } from '@noetl/template';
import { startNats, waitUntil, type TestNats } from '@noetl/testing';
import { connect, type NatsConnection } from 'nats';
import { randomBytes } from 'node:crypto';
import { natsKind } from '.';
import { useTool } from '../../test/harness';
import { failure } from '../sql/test/failure';
import { serverOf } from './server';
import { matchesWildcards } from './wildcards';

const tool = useTool(natsKind);
let server: TestNats;
let client: NatsConnection;

const authWith = (data: ValueMap): Auth => ({ credential: { name: 'bus', type: 'nats', data }, aliases: {} });
const run = (operation: string, input: ValueMap, rest: Partial<ToolCall> = {}) =>
  tool.run({ operation, ...input }, { auth: authWith({ nats_url: server.url }), ...rest });

beforeAll(async () => {
  server = await startNats();
  client = await connect({ servers: server.url, reconnectTimeWait: 50, maxReconnectAttempts: -1 });
});
afterAll(async () => {
  await client.close();
  await server.stop();
});

describe('key-value stores', () => {
  it('creates the bucket on a put, and reads JSON back exactly', async () => {
    const place = { bucket: 'made', key: 'user.1' };
    const value = { name: "O'Neil", id: 2n ** 62n };
    expect(await run('kv_put', { ...place, value, ttl: 60 })).toEqual({
      status: 'success',
      ...place,
      revision: 1,
    });
    expect(await run('kv_get', place)).toEqual({
      status: 'success',
      ...place,
      value,
      revision: 1,
      created: expect.stringMatching(/Z$/),
    });
    expect((await (await client.jetstream().views.kv('made')).status()).ttl).toBe(60_000);
  });

  it.each([
    ['plain words', 'json', 'plain words'],
    ['', 'json', ''],
    ['1.10', 'json', 1.1],
    ['1.10', 'text', '1.10'],
  ])('reads %j as %s', async (value, encoding, expected) => {
    await run('kv_put', { bucket: 'texts', key: 'k', value });
    expect(await run('kv_get', { bucket: 'texts', key: 'k', encoding })).toMatchObject({ value: expected });
  });

  it.each(['kv_delete', 'kv_purge'])('finds nothing after %s', async (operation) => {
    const place = { bucket: 'gone', key: 'k' };
    await run('kv_put', { ...place, value: 1 });
    expect(await run(operation, place)).toEqual({ status: 'success', ...place });
    expect(await run('kv_get', place)).toEqual({ status: 'not_found', ...place, value: null });
    expect(await run('kv_keys', place)).toMatchObject({ keys: [], count: 0 });
  });

  it('takes puts that race to create a bucket, and lists keys by pattern', async () => {
    await Promise.all(['b.2', 'a.1', 'b.1'].map((key) => run('kv_put', { bucket: 'raced', key, value: 0 })));
    expect(await run('kv_keys', { bucket: 'raced' })).toMatchObject({
      keys: ['a.1', 'b.1', 'b.2'],
      count: 3,
    });
    expect(await run('kv_keys', { bucket: 'raced', pattern: 'b*' })).toMatchObject({ keys: ['b.1', 'b.2'] });
  });

  it("puts a sink's result", async () => {
    await run('kv_put', { bucket: 'sunk', key: 'k' }, { sink: { result: [1] } });
    expect(await run('kv_get', { bucket: 'sunk', key: 'k' })).toMatchObject({ value: [1] });
  });

  it.each([
    ['abc', 'a?c', true],
    ['abcd', 'a?c', false],
    ['a.b.c', '*.c', true],
    ['aXbXc', 'a*b*c', true],
    ['ab', 'ab*b', false],
    ['ac', 'a*b*c', false],
    ['a', '**', true],
  ])('matches %s against %s', (text, pattern, expected) => {
    expect(matchesWildcards(text, pattern)).toBe(expected);
  });
});

describe('object stores', () => {
  it('keeps bytes beyond the size of a message', async () => {
    const place = { bucket: 'files', name: 'a dir/é.bin' };
    const data = randomBytes(1_500_000).toString('base64');
    await run('object_put', { ...place, data, encoding: 'base64' });
    expect(((await run('object_get', { ...place, encoding: 'base64' })) as ValueMap)['data'] === data).toBe(
      true,
    );
    expect(await run('object_info', place)).toMatchObject({ ...place, size: 1_500_000 });
    expect((await failure(run('object_get', place))).message).toContain('encoding: base64');
  });

  it('lists what has not been deleted', async () => {
    for (const name of ['b', 'a', 'c']) await run('object_put', { bucket: 'listed', name, data: { name } });
    await run('object_delete', { bucket: 'listed', name: 'c' });
    expect(await run('object_list', { bucket: 'listed' })).toMatchObject({
      objects: [{ name: 'a' }, { name: 'b' }],
      count: 2,
    });
    expect(await run('object_get', { bucket: 'listed', name: 'a' })).toMatchObject({ data: { name: 'a' } });
    expect(await run('object_info', { bucket: 'listed', name: 'c' })).toMatchObject({ status: 'not_found' });
  });
});

it.each([
  ['kv_get', { status: 'not_found' }],
  ['kv_delete', { status: 'success' }],
  ['kv_keys', { count: 0 }],
  ['object_get', { status: 'not_found' }],
  ['object_delete', { status: 'success' }],
  ['object_list', { count: 0 }],
])('%s takes a missing bucket for an empty one, and does not create it', async (operation, expected) => {
  expect(await run(operation, { bucket: 'absent', key: 'k', name: 'n' })).toMatchObject(expected);
  expect(await (await client.jetstreamManager()).streams.names().next()).not.toContainEqual(
    expect.stringContaining('absent'),
  );
});

describe('messages', () => {
  it('publishes with headers', async () => {
    const subscription = client.subscribe('news', { max: 1 });
    await client.flush();
    await run('publish', { subject: 'news', data: { n: 1 }, headers: { Trace: 7 } });
    const { value: message } = await subscription[Symbol.asyncIterator]().next();
    expect([message.string(), message.headers.get('Trace')]).toEqual(['{"n":1}', '7']);
  });

  it('stores one message however often a call is repeated', async () => {
    await (await client.jetstreamManager()).streams.add({ name: 'ORDERS', subjects: ['orders.*'] });
    const publish = (callId: string) => run('js_publish', { subject: 'orders.new', data: 1 }, { callId });
    expect(await publish('a')).toMatchObject({ stream: 'ORDERS', seq: 1, duplicate: false });
    expect(await publish('a')).toMatchObject({ seq: 1, duplicate: true });
    expect(await publish('b')).toMatchObject({ seq: 2, duplicate: false });
  });
});

describe('failures', () => {
  it.each<[string, ValueMap, string]>([
    ['kv_get', { bucket: 'b' }, 'kv_get needs "key"'],
    ['kv_purge', { bucket: 'b', key: '>' }, '"key" must be made of'],
    ['kv_put', { bucket: 'b', key: 'k' }, 'needs "value" or "data"'],
    ['kv_put', { bucket: 'b', key: 'k', value: '%', encoding: 'base64' }, 'must be base64'],
    ['kv_put', { bucket: 'b', key: 'k', value: 'x'.repeat(2 ** 21) }, 'max_payload'],
    ['publish', { subject: 'a b', data: 1 }, '"subject" must be made of'],
    ['publish', { subject: 'a', data: 1, headers: { A: 'x\r\ny' } }, 'header'],
    ['js_publish', { subject: 'nowhere', data: 1 }, 'No stream takes'],
  ])('%s refuses for good (%#)', async (operation, input, message) => {
    expect(await failure(run(operation, input))).toMatchObject({
      message: expect.stringContaining(message),
      retryable: false,
    });
  });

  it('ends a wait at its timeout or cancellation', async () => {
    const silent = client.subscribe('silent');
    await client.flush();
    const input = { subject: 'silent', data: 1 };
    expect(await failure(run('js_publish', { ...input, timeout: 0.2 }))).toMatchObject({ kind: 'timeout' });

    const cancel = new AbortController();
    const before = silent.getReceived();
    const waiting = run('js_publish', input, { signal: cancel.signal });
    await waitUntil(() => silent.getReceived() > before);
    cancel.abort(new Error('cancelled'));
    await expect(waiting).rejects.toThrow('cancelled');
  });

  it('calls an outage retryable, and works again after it', async () => {
    const place = { bucket: 'lasting', key: 'k' };
    await run('kv_put', { ...place, value: 1 });
    const silent = client.subscribe('cut');
    await client.flush();
    const cut = failure(run('js_publish', { subject: 'cut', data: 1 }));
    await waitUntil(() => silent.getReceived());

    await server.process.stop();
    expect(await cut).toMatchObject({ kind: 'connection', retryable: true });
    expect((await failure(run('kv_get', place))).details).toMatchObject({ code: 'CONN_REFUSED' });
    await server.process.start();
    expect(await run('kv_get', place)).toMatchObject({ value: 1 });
  });
});

describe('the credential', () => {
  const read = (data: ValueMap) => serverOf(authWith(data).credential);

  it.each<[ValueMap, object]>([
    [
      { nats_url: 'a:1, b:2', nats_user: 'u', nats_password: 'p' },
      { servers: ['a:1', 'b:2'], user: 'u', pass: 'p' },
    ],
    [{ url: 'tls://u:p%40@a:1' }, { servers: ['a:1'], tls: true, user: 'u', pass: 'p@' }],
    [{ url: 'nats://t@a' }, { token: 't' }],
    [{ url: 'a', nats_token: 't' }, { token: 't' }],
  ])('is read from %j', (data, expected) => {
    expect(read(data)).toMatchObject(expected);
  });

  it('is needed, and a bad URL is not repeated', () => {
    expect(() => serverOf(undefined)).toThrow('needs "auth"');
    expect(() => read({ url: 'nats://u:hunter2%@a' })).toThrow(/^(?!.*hunter2).*must be like nats:/);
  });
});
