import type { Auth } from '@noetl/runner';
import type { Value, ValueMap } from '@noetl/template';
import { failure } from '../sql/test/failure';
import { useDuckDb } from './test/use-duckdb';

const { run, rows } = useDuckDb();
const database = ':memory:';
const ENDLESS = 'SELECT sum(hash(range)) FROM range(1000000000000000)';

describe('statements', () => {
  it('gives both shapes of result', async () => {
    const command =
      "# it's a note\nCREATE TABLE t (n int);\nINSERT INTO t\n  # another\n  FROM range(7); FROM t";
    const value = await run({ command, database });
    expect(value).toMatchObject({
      command_0: { row_count: -1 },
      command_1: { row_count: 7 },
      command_2: { row_count: 7, columns: ['n'] },
      row_count: 7,
      executed_commands: 3,
      command_3_rows: 7,
      command_3_sample: [[0], [1], [2], [3], [4]],
      execution_id: '1',
      secrets_created: 0,
      database_path: ':memory:',
    });
    expect(value).not.toHaveProperty('command_2_rows');
  });

  it('stops at the first error, and points at the line', async () => {
    const error = await failure(run({ command: 'SELECT 1 AS n;\nSELECT 1,\n  nope;\nSELECT 2', database }));
    expect(error.message).toMatch(/^command_1: Binder Error.*nope/);
    expect(error.details).toMatchObject({
      code: 'DUCKDB_BINDER',
      sourceLine: 3,
      value: { rows: [{ n: 1 }], executed_commands: 1, command_1: { status: 'error' } },
    });
  });

  it('classifies a broken constraint', async () => {
    const command = 'CREATE TABLE t (n int NOT NULL); INSERT INTO t VALUES (NULL)';
    expect((await failure(run({ command, database }))).kind).toBe('db_constraint');
  });

  it('fails a transaction that is left open', async () => {
    await run({ command: 'CREATE TABLE t (n int); BEGIN; INSERT INTO t VALUES (1); COMMIT' });
    await expect(run({ command: 'BEGIN; INSERT INTO t VALUES (2)' })).rejects.toThrow('add COMMIT');
    expect(await rows('FROM t')).toEqual([{ n: 1 }]);
  });

  it('stops at a timeout, and on cancellation', async () => {
    const cancel = new AbortController();
    const running = run({ command: ENDLESS }, { signal: cancel.signal });
    expect((await failure(run({ command: ENDLESS, database, timeout: 0.3 }))).kind).toBe('db_timeout');
    cancel.abort(new Error('cancelled'));
    await expect(running).rejects.toThrow('cancelled');
    expect(await rows('SELECT 1 AS n')).toEqual([{ n: 1 }]);
  });
});

describe('values', () => {
  it.each<[string, Value]>([
    ['count(*)', 1],
    ['170141183460469231731687303715884105727', 170141183460469231731687303715884105727n],
    ['12.50', 12.5],
    ['0.1234567890123456789', '0.1234567890123456789'],
    ['1.1::FLOAT', 1.1],
    ["'nan'::DOUBLE", 'NaN'],
    ["DATE '2025-08-19'", '2025-08-19'],
    ["DATE '-infinity'", '-infinity'],
    ["TIMESTAMP '2026-01-02 03:04:05.12'", '2026-01-02T03:04:05.120000'],
    ["TIMESTAMP_NS '2026-01-02 03:04:05.123456789'", '2026-01-02T03:04:05.123456789'],
    ["TIMESTAMPTZ '2026-01-02 03:04:05+05:30'", '2026-01-01T21:34:05+00:00'],
    ["TIMESTAMPTZ '2025-08-19 00:00:00'", '2025-08-19T00:00:00+00:00'],
    ["TIME '03:04:05.5'", '03:04:05.500000'],
    ["INTERVAL '1 day 2 hours'", '1 day 02:00:00'],
    ["'00000000-0000-0000-0000-00000000002a'::UUID", '00000000-0000-0000-0000-00000000002a'],
    ["'hi'::BLOB", 'aGk='],
    [`['{"a": 1}'::JSON, 'null']`, [{ a: 1 }, null]],
    ["{'ids': [1::BIGINT, NULL], 'day': DATE '2025-08-19'}", { ids: [1, null], day: '2025-08-19' }],
    ["MAP {1: 'one'}", { 1: 'one' }],
    ['union_value(n := 2)', 2],
  ])('reads %s', async (expression, value) => {
    expect(await rows(`SELECT ${expression} AS value`, { database })).toEqual([{ value }]);
  });

  it('binds values and reads them back', async () => {
    const params: ValueMap = {
      ...{ a: 'a, b', b: 0, c: null, d: '', e: '2025-08-19T00:00:00', f: 9007199254740993n, g: 1e30 },
      ...{ h: ['a, "b"\n', null], i: [], j: [1, 'two'], k: { n: [1.5] }, l: [9007199254740993n, 1] },
    };
    const columns = Object.keys(params).map((name) => `:${name} AS ${name}`);
    expect(await rows(`SELECT ${columns.join(', ')}`, { params, database })).toEqual([params]);
  });

  it('binds a list as a list', async () => {
    const command = "SELECT 2 = ANY($1) AS found, 'a' = ANY($2) AS none";
    expect(await rows(command, { params: [[1, 2], []], database })).toEqual([{ found: true, none: false }]);
  });
});

describe('auth', () => {
  const auth = (type: string, data: ValueMap): Auth => ({
    aliases: { 'my alias': { name: 'stored', type, data } },
  });

  it('makes a secret that lasts for the task', async () => {
    const command = 'SELECT name, type, scope FROM duckdb_secrets() WHERE NOT persistent';
    const value = await run(
      { command },
      { auth: auth('bearer', { token: "it's", scope: 'http://127.0.0.1' }) },
    );
    expect(value).toMatchObject({
      rows: [{ name: 'my alias', type: 'http', scope: ['http://127.0.0.1'] }],
      secrets_created: 1,
    });
    expect(await rows(command)).toEqual([]);
  });

  it('names an extension that cannot be loaded, and how to install it', async () => {
    const error = await failure(
      run({ command: 'SELECT 1' }, { auth: auth('hmac', { secret_key: 'hunter2' }) }),
    );
    expect(error.message).toMatch(/"my alias".*extension "httpfs" cannot be loaded.*INSTALL httpfs/);
    expect(error.message).not.toContain('hunter2');
    await expect(run({ command: 'INSTALL httpfs' })).rejects.toThrow('extension "httpfs" cannot be loaded');
  });

  it('accepts INSTALL for an extension that is there', async () => {
    expect(await run({ command: 'INSTALL json; LOAD json' })).toMatchObject({ executed_commands: 2 });
  });

  it('refuses a credential that DuckDB has no use for', async () => {
    await expect(run({ command: 'SELECT 1' }, { auth: auth('nats', {}) })).rejects.toThrow(
      '"stored" is of type nats',
    );
  });
});
