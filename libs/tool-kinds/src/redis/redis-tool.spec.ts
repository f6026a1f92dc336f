import type { Auth, ToolCall } from '@noetl/runner';
import type { Value, ValueMap } from '@noetl/template';
import { startRedis, waitUntil, type TestRedis } from '@noetl/testing';
import { inspect } from 'node:util';
import { redisKind } from '.';
import { useTool } from '../../test/harness';
import { failure } from '../sql/test/failure';
import { serverOf } from './server';

const tool = useTool(redisKind);
let server: TestRedis;

const authWith = (data: ValueMap): Auth => ({
  credential: { name: 'cache', type: 'redis', data },
  aliases: {},
});
const run = (input: ValueMap, rest: Partial<ToolCall> = {}) =>
  tool.run(input, { auth: authWith({ url: server.url }), ...rest });
const runAs = (fields: ValueMap, input: ValueMap) =>
  run(input, { auth: authWith({ url: server.url, ...fields }) });
const ask = async (...command: Value[]) => ((await run({ command })) as ValueMap)['reply'];
const blockedClients = (count: number) =>
  waitUntil(async () => String(await ask('INFO', 'clients')).includes(`blocked_clients:${count}`));

beforeAll(async () => void (server = await startRedis({ password: 'p@ss word' })));
beforeEach(() => ask('FLUSHALL'));
afterAll(() => server.stop());

describe('values', () => {
  it.each<Value>([
    'two words\r\nand "a line"',
    '',
    '007',
    '1.10',
    '{not json',
    { id: 2n ** 62n, tags: ['é'] },
    [1, [2]],
  ])('come back as they were set (%#)', async (value) => {
    expect(await ask('set', 'a key', value)).toBe('OK');
    expect(await ask('GET', 'a key')).toEqual(value);
  });

  it('are null, exact integers, lists and maps', async () => {
    expect(await ask('GET', 'missing')).toBeNull();
    expect(await ask('INCRBY', 'n', 2n ** 62n + 1n)).toBe(2n ** 62n + 1n);
    expect(await ask('HSET', 'h', 'a', { b: 1 }, 'c', true)).toBe(2);
    expect(await ask('hgetall', 'h')).toEqual({ a: { b: 1 }, c: 'true' });
    expect(await ask('HMGET', 'h', 'c', 'd')).toEqual(['true', null]);
  });

  it.each([
    ['json', '12', 12],
    ['text', '[1]', '[1]'],
    ['base64', 'hi', 'aGk='],
  ])('are read as %s', async (encoding, stored, reply) => {
    await ask('SET', 'k', stored);
    expect(await run({ command: ['GET', 'k'], encoding })).toEqual({ reply });
  });
});

describe.each([false, true])('several commands, with transaction: %s', (transaction) => {
  it('give a reply each', async () => {
    const commands = [
      ['INCR', 'n'],
      ['HSET', 'h', 'a', 'b'],
      ['HGETALL', 'h'],
    ];
    expect(await run({ commands, transaction })).toEqual({ replies: [1, 1, { a: 'b' }] });
  });

  it('name the one that failed, and keep the other replies', async () => {
    const error = await failure(
      run({
        commands: [
          ['SET', 'k', 'v'],
          ['LPOP', 'k'],
          ['INCR', 'n'],
        ],
        transaction,
      }),
    );
    expect(error).toMatchObject({
      message: expect.stringContaining('Command 2, LPOP: WRONGTYPE'),
      retryable: false,
    });
    expect(error.details).toMatchObject({
      code: 'REDIS_WRONGTYPE',
      value: { replies: ['OK', { error: expect.any(String) }, 1] },
    });
  });
});

describe('a transaction runs nothing', () => {
  it('if a command is malformed', async () => {
    const error = await failure(run({ commands: [['INCR', 'n'], ['GET']], transaction: true }));
    expect(error.message).toContain('was not run: ERR wrong number of arguments');
    expect(await ask('GET', 'n')).toBeNull();
  });

  it('if the user may not open one', async () => {
    await ask('ACL', 'SETUSER', 'counter', 'on', '>counting', '~*', '+incr');
    const call = runAs(
      { user: 'counter', password: 'counting' },
      { commands: [['INCR', 'n']], transaction: true },
    );
    expect((await failure(call)).details).toMatchObject({ kind: 'auth', code: 'REDIS_NOPERM' });
    expect(await ask('GET', 'n')).toBeNull();
  });
});

describe('connections', () => {
  it('are reused', async () => {
    const opened = async () =>
      /total_connections_received:(\d+)/.exec(String(await ask('INFO', 'stats')))![1];
    expect(await opened()).toBe(await opened());
  });

  it('pass no state to the next task', async () => {
    await run({
      commands: [
        ['select', 3],
        ['SET', 'k', 'in 3'],
        ['CLIENT', 'SETNAME', 'first'],
      ],
    });
    expect([await ask('GET', 'k'), await ask('CLIENT', 'GETNAME')]).toEqual([null, null]);
    expect(await runAs({ db: 3 }, { command: ['GET', 'k'] })).toEqual({ reply: 'in 3' });
  });

  it('let other tasks by while one blocks', async () => {
    const popped = ask('BLPOP', 'jobs', 0);
    await blockedClients(1);
    await ask('RPUSH', 'jobs', { n: 1 });
    expect(await popped).toEqual(['jobs', { n: 1 }]);
  });

  it('stop blocking on cancellation, and take nothing afterwards', async () => {
    const cancel = new AbortController();
    const popped = run({ command: ['BLPOP', 'jobs', 0] }, { signal: cancel.signal });
    await blockedClients(1);
    cancel.abort(new Error('cancelled'));
    await expect(popped).rejects.toThrow('cancelled');
    await blockedClients(0);
    await ask('RPUSH', 'jobs', 'kept');
    expect(await ask('LLEN', 'jobs')).toBe(1);
  });

  it('stop blocking at the timeout', async () => {
    expect(await failure(run({ command: ['BLPOP', 'jobs', 0], timeout: 0.1 }))).toMatchObject({
      kind: 'timeout',
    });
    await blockedClients(0);
  });

  it('fail as retryable in an outage, and work again after it', async () => {
    const cut = failure(ask('BLPOP', 'jobs', 0));
    await blockedClients(1);
    await server.process.stop();
    expect(await cut).toMatchObject({ kind: 'connection', retryable: true });
    expect((await failure(ask('PING'))).details).toMatchObject({ code: 'CONN_REFUSED' });
    await server.restart();
    expect(await ask('PING')).toBe('PONG');
  });
});

describe('failures', () => {
  it.each<[ValueMap, string]>([
    [{ command: ['GET k'] }, 'its name as one word'],
    [{ command: [] }, 'its name as one word'],
    [{ command: ['SET', 'k', null] }, 'word 3 of the command is null'],
    [{ commands: ['GET', 'k'] }, 'command 1 must be a list of words'],
    [{ command: ['PING'], commands: [] }, 'not both'],
    [{ command: ['multi'] }, 'transaction: true'],
    [{ command: ['subscribe', 'news'] }, 'cannot run SUBSCRIBE'],
    [{ command: ['client', 'reply', 'off'] }, 'cannot run CLIENT REPLY'],
  ])('refuses %j', async (input, message) => {
    expect(await failure(run(input))).toMatchObject({
      kind: 'schema',
      message: expect.stringContaining(message),
    });
  });

  it('keeps a wrong password out of the error', async () => {
    const error = await failure(runAs({ password: 'hunter2' }, { command: ['PING'] }));
    expect(error).toMatchObject({ kind: 'auth', retryable: false });
    expect(inspect(error, { depth: null })).not.toContain('hunter2');
  });

  it('does not fall back to database 0', async () => {
    expect((await failure(runAs({ db: 99 }, { command: ['SET', 'k', 1] }))).message).toContain(
      'out of range',
    );
    expect(await ask('GET', 'k')).toBeNull();
  });

  it('calls a server that is out of memory retryable', async () => {
    const commands = [
      ['CONFIG', 'SET', 'maxmemory', 1],
      ['SET', 'k', 1],
      ['CONFIG', 'SET', 'maxmemory', 0],
    ];
    expect(await failure(run({ commands }))).toMatchObject({
      retryable: true,
      details: { code: 'REDIS_OOM' },
    });
  });
});

describe('the credential', () => {
  const read = (data: ValueMap) => serverOf(authWith(data).credential);

  it.each<[ValueMap, object]>([
    [
      { url: 'rediss://u:p%40@[::1]:7/2' },
      { host: '::1', port: 7, db: 2, tls: true, user: 'u', password: 'p@' },
    ],
    [
      { host: 'a', tls: true },
      { host: 'a', port: 6379, db: 0, tls: true },
    ],
    [
      { url: 'a:1', port: 2 },
      { host: 'a', port: 2, db: 0, tls: false },
    ],
  ])('is read from %j', (data, expected) => {
    expect(read(data)).toEqual(expected);
  });

  it.each<ValueMap>([
    {},
    { host: 'a', port: 'x' },
    { url: 'redis://a/x' },
    { host: 'a', tls: 'maybe' },
    { url: 'http://a' },
  ])('is refused as %j', (data) => {
    expect(() => read(data)).toThrow('credential');
  });
});
