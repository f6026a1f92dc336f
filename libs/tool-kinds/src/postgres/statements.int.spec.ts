import type { Value } from '@noetl/template';
import { failure } from '../sql/test/failure';
import { usePostgres } from './test/use-postgres';

const { run, rows } = usePostgres();

describe('statements', () => {
  it('gives each result, and the last result set at the top', async () => {
    const set = { rows: [{ n: 1 }], row_count: 1, columns: ['n'] };
    expect(
      await run({
        command: ['CREATE TABLE a (n int); -- note', 'INSERT INTO a VALUES (1); TABLE a; DELETE FROM a'],
      }),
    ).toEqual({
      command_0: { status: 'success', row_count: -1, message: 'Command executed. -1 rows affected.' },
      command_1: { status: 'success', row_count: 1, message: 'Command executed. 1 rows affected.' },
      command_2: { status: 'success', ...set },
      command_3: { status: 'success', row_count: 1, message: 'Command executed. 1 rows affected.' },
      ...set,
    });
  });

  it('runs function bodies, and statements that refuse a transaction', async () => {
    const create = 'CREATE FUNCTION two() RETURNS int BEGIN ATOMIC SELECT 1; SELECT 2; END';
    expect(await rows(`${create}; VACUUM pg_am; SELECT two()`)).toEqual([{ two: 2 }]);
  });

  it('stops at the first error, keeps what came before, and points at the line', async () => {
    const command = "CREATE TABLE b (total int);\n\nSELECT '😀😀😀😀',\ntotl\nFROM b;\nDROP TABLE b";
    const error = await failure(run({ command }));
    expect(error.message).toMatch(/^command_1: column "totl" does not exist\nHint: .*b\.total/);
    expect(error.details).toMatchObject({
      code: 'PG_42703',
      sourceLine: 4,
      value: { command_0: { status: 'success' }, command_1: { status: 'error' } },
    });
    expect(await rows('TABLE b')).toEqual([]);
  });

  it.each([
    ['40001', 'db_deadlock', true],
    ['40P01', 'db_deadlock', true],
    ['08006', 'db_connection', true],
    ['57014', 'db_timeout', true],
    ['23505', 'db_constraint', false],
    ['22012', 'unknown', false],
  ])('classifies %s as %s', async (sqlstate, kind, retryable) => {
    const error = await failure(
      run({ command: `DO $$ BEGIN RAISE SQLSTATE '${sqlstate}' USING DETAIL = 'why'; END $$` }),
    );
    expect([error.kind, error.retryable, error.details.pg]).toEqual([kind, retryable, { sqlstate }]);
    expect(error.message).toContain('Detail: why');
  });

  it('honours transactions, and fails one that is left open', async () => {
    await run({ command: 'CREATE TABLE c (n int); BEGIN; INSERT INTO c VALUES (1); COMMIT' });
    await expect(run({ command: 'BEGIN; INSERT INTO c VALUES (2); SELECT 1/0; COMMIT' })).rejects.toThrow(
      'by zero',
    );
    await expect(run({ command: 'BEGIN; INSERT INTO c VALUES (3)' })).rejects.toThrow('add COMMIT');
    expect(await rows('TABLE c')).toEqual([{ n: 1 }]);
  });

  it('logs notices', async () => {
    const log = jest.fn();
    await run({ command: "DO $$ BEGIN RAISE NOTICE 'half way'; END $$" }, { log });
    expect(log.mock.calls).toEqual([['stderr', 'NOTICE: half way']]);
  });

  it.each([
    [{ command: 'COPY a FROM STDIN' }, 'no STDIN'],
    [{ command: "SELECT '\0'" }, 'NUL character'],
    [{ command: { select: 1 } }, 'command must be SQL text'],
    [{ command: 'SELECT 1', params: 'a' }, 'params must be a list'],
    [{ command: 'SELECT 1', timeout: -1 }, 'timeout must be'],
    [{ command: 'SELECT nope, $1', params: [[1]] }, 'column "nope" does not exist'],
  ])('refuses %j', async (input, message) => {
    await expect(run(input)).rejects.toThrow(message);
  });
});

describe('values', () => {
  beforeAll(() => run({ command: "CREATE TYPE mood AS ENUM ('ok', 'not ok'); CREATE DOMAIN ids AS int[]" }));

  it.each<[string, Value]>([
    ['count(*)', 1],
    ['9007199254740993', 9007199254740993n],
    ['12.50', 12.5],
    ['0.0', 0],
    ['0.1234567890123456789', '0.1234567890123456789'],
    ["'NaN'::numeric", 'NaN'],
    ["'-Infinity'::float8", '-Infinity'],
    [`'{"id": 9007199254740993}'::jsonb`, { id: 9007199254740993n }],
    [`'{"a": 1}'::text`, '{"a": 1}'],
    ["'2026-01-02 03:04:05.12'::timestamp", '2026-01-02T03:04:05.120000'],
    ["'2026-01-02 03:04:05+05:30'::timestamptz", '2026-01-01T21:34:05+00:00'],
    ["'infinity'::timestamptz", 'infinity'],
    ["'03:04:05+02'::timetz", '03:04:05+02:00'],
    ["'1 day 2 hours'::interval", '1 day 02:00:00'],
    ["'hi'::bytea", 'aGk='],
    ["'[0:1][1:1]={{1},{NULL}}'::bigint[]", [[1], [null]]],
    [`'{ok,"not ok"}'::mood[]`, ['ok', 'not ok']],
    ["ARRAY['(1,1),(0,0)'::box, '(2,2),(0,0)']", ['(1,1),(0,0)', '(2,2),(0,0)']],
  ])('reads %s', async (expression, value) => {
    expect(await rows(`SELECT ${expression} AS value`)).toEqual([{ value }]);
  });

  it.each<[string, Value]>([
    ['text', "a, b'); --"],
    ['text', ''],
    ['int', 0],
    ['int', null],
    ['bool', false],
    ['bigint', -9007199254740993n],
    ['timestamptz', '2025-08-19T01:02:03.000456+00:00'],
    ['jsonb', { a: [1, null] }],
    ['jsonb', [1, 'two']],
    ['text[]', ['a, b', '', 'NULL', null, '"{\\}"']],
    ['int[]', []],
    ['int[]', [[1], [2]]],
    ['ids', [1, 2]],
    ['jsonb[]', [{ a: 1 }, [2], 'three']],
  ])('binds a %s and reads it back (%#)', async (type, value) => {
    expect(await rows(`SELECT :value::${type} AS value`, { params: { value } })).toEqual([{ value }]);
  });

  it.each(['Europe/Lisbon', 'Pacific/Auckland'])('keeps dates and times as written in %s', async (zone) => {
    const command = `SET TIME ZONE '${zone}'; SELECT $1::timestamp AS at, $2::date AS day, $3::timestamptz AS utc`;
    const row = { at: '2025-08-19T00:00:00', day: '2025-08-19', utc: '2025-08-19T00:00:00+00:00' };
    expect(await rows(command, { params: Object.values(row) })).toEqual([row]);
  });

  it('reads bytea in the escape format', async () => {
    expect(await rows(String.raw`SET bytea_output = escape; SELECT '\x005cff61'::bytea AS b`)).toEqual([
      { b: 'AFz/YQ==' },
    ]);
  });
});
