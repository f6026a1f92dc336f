import type { ValueMap } from '@noetl/template';
import type { SnowflakeAnswer } from '@noetl/testing';
import { useTool } from '../../test/harness';
import { failure } from '../sql/test/failure';
import { snowflakeKind } from './index';
import { useSnowflake } from './test/use-snowflake';

const tool = useTool(snowflakeKind);
const snowflake = useSnowflake();
const NUMBERS: SnowflakeAnswer = {
  columns: [{ name: 'N', type: 'fixed' }],
  partitions: [[['1']], [['2']], [['3']]],
};

const answer = (given: SnowflakeAnswer) => (snowflake().statements.answer = () => given);
const executed = () => snowflake().statements.executed;
const run = async (input: ValueMap, data: ValueMap = {}, signal = new AbortController().signal) => {
  const { credential } = snowflake();
  const auth = { credential: { ...credential, data: { ...credential.data, ...data } }, aliases: {} };
  return (await tool.run(input, { auth, signal })) as ValueMap;
};

describe('statements', () => {
  it('are polled until they end, and give the rows of every partition', async () => {
    answer({ ...NUMBERS, polls: 2 });
    const rows = [{ N: 1 }, { N: 2 }, { N: 3 }];
    expect(await run({ command: 'SELECT n FROM t;' })).toEqual({
      statement_0: {
        status: 'success',
        query: 'SELECT n FROM t',
        result: rows,
        row_count: 3,
        columns: ['N'],
      },
      rows,
      row_count: 3,
      columns: ['N'],
    });
    expect(executed()).toEqual([
      { statement: 'SELECT n FROM t', warehouse: 'COMPUTE_WH', database: 'ANALYTICS', schema: 'PUBLIC' },
    ]);
  });

  it.each([
    ['fixed', '9007199254740993', 9007199254740993n],
    ['fixed', '12345678901234567890.12', '12345678901234567890.12'],
    ['real', '-inf', '-Infinity'],
    ['boolean', 'false', false],
    ['binary', '00FF', 'AP8='],
    ['variant', '{\n  "a": [1]\n}', { a: [1] }],
    ['date', '-1', '1969-12-31'],
    ['time', '3723.500000000', '01:02:03.500000'],
    ['timestamp_ntz', '-0.250000000', '1969-12-31T23:59:59.750000'],
    ['timestamp_tz', '1616173619.000000001 960', '2021-03-19T17:06:59.000000001+00:00'],
    ['text', null, null],
  ])('read the %s %j', async (type, cell, value) => {
    answer({ columns: [{ name: 'V', type }], partitions: [[[cell]]] });
    expect((await run({ command: 'SELECT v' }))['rows']).toEqual([{ V: value }]);
  });

  it('are split as Snowflake reads them, and count the rows that they change', async () => {
    answer({ stats: { numRowsInserted: 2, numRowsUpdated: 1 } });
    const value = await run({ command: "INSERT INTO t SELECT 'a\\';b'; // it's; over\nMERGE INTO t" });
    expect(executed().map(({ statement }) => statement)).toEqual([
      "INSERT INTO t SELECT 'a\\';b'",
      'MERGE INTO t',
    ]);
    expect(value['statement_1']).toMatchObject({ rows_affected: 3 });
  });

  it('take a list of params in order, and a map by name', async () => {
    await run({ command: "SELECT ?, '?'; SELECT ?", params: [1.5, null] });
    await run({ command: 'SELECT v:id, :id::int, :id', params: { id: 7 } });
    const seven = { type: 'FIXED', value: '7' };
    expect(executed()).toMatchObject([
      { bindings: { 1: { type: 'REAL', value: '1.5' } } },
      { bindings: { 1: { type: 'TEXT', value: null } } },
      { statement: 'SELECT v:id, ?::int, ?', bindings: { 1: seven, 2: seven } },
    ]);
  });

  it('go in one request when they share a session, and then take no params', async () => {
    answer(NUMBERS);
    expect(await run({ command: 'USE SCHEMA s; SELECT n FROM t' })).toMatchObject({
      statement_1: { row_count: 3 },
    });
    expect(executed()).toMatchObject([{ parameters: { MULTI_STATEMENT_COUNT: '2' } }]);
    await expect(run({ command: 'BEGIN; SELECT ?; COMMIT', params: [1] })).rejects.toThrow('binds no params');
  });

  it('stop at the first that fails', async () => {
    const error = { code: '002003', sqlState: '42S02', message: 'No such table' };
    snowflake().statements.answer = (statement) => (statement === 'SELECT 2' ? { error } : {});
    const failed = await failure(run({ command: 'SELECT 1;\nSELECT 2;\nSELECT 3' }));
    expect(failed).toMatchObject({ message: 'statement_1: No such table', retryable: false });
    expect(failed.details).toMatchObject({
      code: 'SNOWFLAKE_002003',
      sourceLine: 2,
      value: { statement_1: { status: 'error' } },
    });
    expect(executed()).toHaveLength(2);
  });

  it('are cancelled with the task, even while they are being submitted', async () => {
    const task = new AbortController();
    snowflake().statements.answer = () => {
      task.abort(new Error('Cancelled'));
      return { polls: Infinity };
    };
    await expect(run({ command: 'SELECT 1' }, {}, task.signal)).rejects.toThrow('Cancelled');
    expect(snowflake().statements.cancelled).toHaveLength(1);
  });

  it('are cancelled at the timeout', async () => {
    answer({ polls: Infinity });
    expect((await failure(run({ command: 'SELECT 1', timeout: 0.05 }))).kind).toBe('db_timeout');
    expect(snowflake().statements.cancelled).toHaveLength(1);
  });
});

describe('a passing fault', () => {
  it.each([401, 429, 503, 'cut'] as const)(
    '(%s) neither repeats a statement nor loses rows',
    async (fault) => {
      answer(NUMBERS);
      snowflake().fail(/requestId/, fault);
      snowflake().fail(/partition=1/, fault);
      expect((await run({ command: 'CALL p()' }))['rows']).toEqual([{ N: 1 }, { N: 2 }, { N: 3 }]);
      expect(executed()).toHaveLength(1);
    },
  );

  it('fails the task as retryable if it lasts', async () => {
    snowflake().fail(/requestId/, 429, 429, 429, 429, 429);
    expect(await failure(run({ command: 'SELECT 1' }))).toMatchObject({
      kind: 'rate_limit',
      retryable: true,
    });
  });
});

describe('the login', () => {
  it('may be an access token', async () => {
    await run({ command: 'SELECT 1' }, { private_key: '', sf_token: snowflake().accessToken });
    expect(executed()).toHaveLength(1);
  });

  it.each([
    [{ private_key: '', password: 'hunter2' }, 'takes no password'],
    [{ private_key_passphrase: 'wrong' }, 'wrong private_key_passphrase'],
    [{ user: 'stranger' }, 'JWT token is invalid'],
    [{ account: 'a/b' }, 'needs an account'],
  ])('fails with %j', async (data, message) => {
    expect(await failure(run({ command: 'SELECT 1' }, data))).toMatchObject({
      kind: 'auth',
      message: expect.stringContaining(message),
    });
  });
});
