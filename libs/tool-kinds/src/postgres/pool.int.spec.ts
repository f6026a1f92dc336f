import { once } from 'node:events';
import { createServer, type AddressInfo } from 'node:net';
import { failure } from '../sql/test/failure';
import { usePostgres } from './test/use-postgres';

const { run, rows, untilRunning, database } = usePostgres();
const SLEEP = 'SELECT pg_sleep(600)';
const backend = async (pool = {}) => (await rows('SELECT pg_backend_pid() AS pid', { pool }))[0]!['pid'];

// Behind a pooler a connection has no session of its own to count or to reset.
const direct = process.env['NOETL_TEST_PGBOUNCER'] === '1' ? it.skip : it;

describe('pooling', () => {
  direct('shares a bounded number of connections', async () => {
    const pids = await Promise.all(Array.from({ length: 20 }, () => backend({ max_size: 2 })));
    expect(new Set(pids).size).toBe(2);
  });

  direct('sends nothing after a plain statement', async () => {
    const pid = await backend();
    const last = await database().query('SELECT query FROM pg_stat_activity WHERE pid = $1', [pid]);
    expect(last).toEqual([{ query: 'SELECT pg_backend_pid() AS pid' }]);
  });

  direct.each([
    "SET search_path = 'elsewhere'",
    "SELECT set_config('search_path', 'elsewhere', false)",
    'CREATE TEMP TABLE scratch (n int); SELECT 1/0',
    'SELECT 1 AS n INTO TEMPORARY scratch',
    'SELECT pg_advisory_lock(1)',
    'BEGIN; SELECT 1/0',
  ])('hands on the same connection clean after %s', async (command) => {
    const state = `SELECT pg_backend_pid(), current_setting('search_path'), to_regclass('scratch'),
      (SELECT count(*) FROM pg_locks WHERE locktype = 'advisory' AND pid = pg_backend_pid())`;
    const pool = { max_size: 1 };
    const before = await rows(state, { pool });
    await Promise.allSettled([run({ command, pool })]);
    expect(await rows(state, { pool })).toEqual(before);
  });

  direct('replaces a connection that died while idle', async () => {
    const pid = await backend();
    await database().query('SELECT pg_terminate_backend($1, 30000)', [pid]);
    expect(await backend()).not.toBe(pid);
  });

  it('reports a connection that dies in use as worth a retry', async () => {
    const error = await failure(run({ command: 'SELECT pg_terminate_backend(pg_backend_pid())' }));
    expect(error.kind).toBe('db_connection');
    expect(await rows('SELECT 1 AS n')).toEqual([{ n: 1 }]);
  });

  it('bounds the queue, and lets a task leave it', async () => {
    const pool = { max_size: 1, max_waiting: 1 };
    const [first, second] = [new AbortController(), new AbortController()];
    const running = run({ command: SLEEP, pool }, { signal: first.signal });
    const waiting = run({ command: SLEEP, pool }, { signal: second.signal });
    expect((await failure(backend(pool))).details.code).toBe('POOL_FULL');
    second.abort(new Error('left the queue'));
    await expect(waiting).rejects.toThrow('left the queue');
    first.abort(new Error('cancelled'));
    await expect(running).rejects.toThrow('cancelled');
    expect(await backend(pool)).toEqual(expect.any(Number));
  });
});

describe('stopping', () => {
  it('cancels the query on the server', async () => {
    const cancel = new AbortController();
    const running = run({ command: SLEEP }, { signal: cancel.signal });
    await untilRunning(SLEEP);
    cancel.abort(new Error('cancelled'));
    await expect(running).rejects.toThrow('cancelled');
    await untilRunning(SLEEP, 0);
  });

  it('fails at the timeout', async () => {
    const error = await failure(run({ command: SLEEP, timeout: 0.05 }));
    expect([error.kind, error.details.code]).toEqual(['db_timeout', 'PG_57014']);
    await untilRunning(SLEEP, 0);
  });
});

describe('connecting', () => {
  it('connects by URL with no credential', async () => {
    const input = { command: 'SELECT current_database() AS name', db_conn_string: database().url };
    expect(await run(input, { auth: { aliases: {} } })).toMatchObject({ rows: [{ name: database().name }] });
  });

  it('reports a wrong or missing password without showing it', async () => {
    const wrong = await failure(run({ command: 'SELECT 1', db_password: 'hunter2' }));
    expect(wrong.kind).toBe('auth');
    expect(wrong.message).not.toContain('hunter2');
    const url = Object.assign(new URL(database().url), { password: '' }).href;
    await expect(run({ command: 'SELECT 1', db_conn_string: url })).rejects.toThrow('asks for a password');
  });

  it('does not go without TLS where sslmode requires it', async () => {
    const input = { command: 'SELECT 1', db_conn_string: `${database().url}?sslmode=require` };
    await expect(run(input)).rejects.toThrow('does not support SSL');
  });

  it('tells a silent server from a closed port', async () => {
    const server = createServer((socket) => socket.resume()).listen(0, '127.0.0.1');
    await once(server, 'listening');
    const input = {
      command: 'SELECT 1',
      db_host: '127.0.0.1',
      db_port: (server.address() as AddressInfo).port,
    };
    expect((await failure(run({ ...input, pool: { timeout: 0.05 } }))).details.code).toBe('CONN_TIMEOUT');
    await once(server.close(), 'close');
    expect((await failure(run(input))).details).toMatchObject({ kind: 'connection', code: 'CONN_REFUSED' });
  });
});
