import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { text } from 'node:stream/consumers';
import type { ValueMap } from '@noetl/template';
import { useTool } from '../../test/harness';
import { usePostgres } from '../postgres/test/use-postgres';
import { useSnowflake } from '../snowflake/test/use-snowflake';
import { failure } from '../sql/test/failure';
import { snowflakeTransferKind } from './index';
import { useTransfer } from './test/use-transfer';

const { database, untilRunning } = usePostgres();
const snowflake = useSnowflake();
const { transfer, file } = useTransfer(() => ({
  postgres: database().credential,
  snowflake: snowflake().credential,
}));
const sql = (text: string) => database().query(text);
const table = (name: string, more: ValueMap = {}) => ({ kind: 'postgres', table: name, ...more });
const query = (text: string) => ({ kind: 'postgres', query: text });
const items = async () =>
  (await sql('SELECT id, v FROM items ORDER BY id')).map((row) => Object.values(row).join());

beforeEach(() =>
  sql(
    `DROP TABLE IF EXISTS items; CREATE TABLE items (id int PRIMARY KEY, v text); INSERT INTO items VALUES (1, 'old')`,
  ),
);

describe('types', () => {
  const everything = (name: string) => sql(`SELECT t::text FROM ${name} AS t ORDER BY id`);
  beforeAll(() =>
    sql(String.raw`
      CREATE TABLE typed (id bigint, exact numeric, money numeric(20,4), f float8, ok boolean, at timestamptz,
        local timestamp, day date, doc jsonb, raw bytea, list int[], "Odd ""name"", too" text, "select" text);
      CREATE TABLE copied (LIKE typed);
      INSERT INTO typed VALUES
        (9223372036854775807, 123456789012345678901234567890.000000000000000000001, 1234567890123456.7891, 0.1::float8 + 0.2,
         true, '2026-03-29 02:30:00.123456+05:45', '2026-01-02 03:04:05', '0099-01-02', '{"n": 9007199254740993.10, "s": "a\"\n"}',
         '\x00ff5c0a', '{1,NULL}', E'it''s "q"\r\n\t\\N \\. 🙂', ''),
        (-1, 'NaN', NULL, '-Infinity', false, 'infinity', NULL, NULL, '"123"', '', NULL, '\N', NULL)`),
  );
  beforeEach(() => sql('TRUNCATE copied'));

  it('survive from Postgres to Postgres', async () => {
    expect(await transfer(table('typed'), table('copied'), { chunk_size: 1 })).toMatchObject({
      direction: 'postgres_to_postgres',
      rows_transferred: 2,
      chunks_processed: 2,
      target_table: 'copied',
    });
    expect(await everything('copied')).toEqual(await everything('typed'));
  });

  it.each([
    [file('t.csv')],
    [file('t.jsonl')],
    [file('t.parquet')],
    [{ kind: 'duckdb', table: 't' }],
    [{ kind: 'duckdb', table: 'u' }, file('u.csv'), file('u.parquet')],
  ])('survive a trip through %j', async (...stops) => {
    let from: ValueMap = table('typed');
    for (const to of [...stops, table('copied')]) {
      await transfer(from, to);
      from = to;
    }
    expect(await everything('copied')).toEqual(await everything('typed'));
  });
});

describe('a Postgres target', () => {
  it('takes an upsert, in which the last row of a key wins', async () => {
    await transfer(
      query(`SELECT * FROM (VALUES (1, 'a'), (2, 'b'), (1, 'c')) AS t (id, v); -- all`),
      table('items'),
      { mode: 'upsert' },
    );
    expect(await items()).toEqual(['1,c', '2,b']);
  });

  it('can be replaced from itself', async () => {
    await transfer(query('SELECT id + 1 AS id, v FROM items'), table('items'), { mode: 'replace' });
    expect(await items()).toEqual(['2,old']);
  });

  it.each([
    [
      'the source fails',
      'SELECT n AS id, (1 / (50000 - n))::text AS v FROM generate_series(2, 60000) AS n',
      'PG_22012',
    ],
    [
      'a value does not fit',
      "SELECT CASE n WHEN 9 THEN 'x' ELSE n::text END AS id FROM generate_series(2, 500000) AS n",
      'PG_22P02',
    ],
    ['a key repeats', 'SELECT 5 AS id FROM generate_series(1, 2)', 'PG_23505'],
  ])('keeps its rows when %s', async (_name, source, code) => {
    for (const mode of ['replace', 'append']) {
      expect((await failure(transfer(query(source), table('items'), { mode }))).details.code).toBe(code);
    }
    expect(await items()).toEqual(['1,old']);
  });

  it('runs a query for each row', async () => {
    await transfer(
      file('q.csv', "a,b\n7,it's %s\n"),
      query(`INSERT INTO items VALUES (%s %% 5, %s || '%s')`),
    );
    expect(await items()).toEqual(['1,old', "2,it's %s%s"]);
    await expect(transfer(file('q.csv'), query('SELECT %s'))).rejects.toThrow('1 of %s, for 2 columns');
  });

  it('names a column that it lacks', async () => {
    await expect(transfer(query('SELECT 1 AS nope'), table('items'))).rejects.toThrow(
      'no column "nope"; it has: id, v',
    );
  });
});

describe('a transfer that is stopped', () => {
  const SLOW = 'SELECT 2 AS id FROM pg_sleep(600)';

  it('by cancellation stops its query', async () => {
    const task = new AbortController();
    const outcome = transfer(query(SLOW), table('items'), { mode: 'replace' }, { signal: task.signal }).catch(
      (error: unknown) => error,
    );
    await untilRunning(`COPY (${SLOW}) TO STDOUT`);
    task.abort(new Error('Cancelled'));
    expect(await outcome).toBe(task.signal.reason);
    await untilRunning(`COPY (${SLOW}) TO STDOUT`, 0);
    expect(await items()).toEqual(['1,old']);
  });

  it('by its timeout may be retried', async () => {
    expect(await failure(transfer(query(SLOW), table('items'), { timeout: 0.2 }))).toMatchObject({
      kind: 'timeout',
      retryable: true,
    });
  });

  it('by a lost connection may be retried', async () => {
    const failed = failure(transfer(query(SLOW), table('items')));
    await untilRunning(`COPY (${SLOW}) TO STDOUT`);
    await sql(
      `SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE datname = current_database() AND query LIKE 'COPY%'`,
    );
    expect((await failed).retryable).toBe(true);
  });
});

describe('HTTP', () => {
  const posted: unknown[] = [];
  const server = createServer((request, response) => {
    void text(request).then((body) => {
      if (body) posted.push(JSON.parse(body));
      response.end('{"data": {"users": [{"id": 2, "home": {"city": "Oslo"}}, {"id": 3}]}}');
    });
  });
  const endpoint = (more: ValueMap = {}) => ({
    kind: 'http',
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}`,
    ...more,
  });
  beforeAll(() => once(server.listen(0, '127.0.0.1'), 'listening'));
  afterAll(() => server.close().closeAllConnections());

  it('gives the records at data_path, by a mapping, and takes rows in chunks', async () => {
    const mapping = { id: 'id', v: 'home.city' };
    expect(await transfer(endpoint({ data_path: 'data.users' }), table('items', { mapping }))).toMatchObject({
      records_fetched: 2,
    });
    await transfer(query('SELECT * FROM items ORDER BY id'), endpoint(), { chunk_size: 2 });
    expect(posted).toEqual([
      [
        { id: 1, v: 'old' },
        { id: 2, v: 'Oslo' },
      ],
      [{ id: 3, v: null }],
    ]);
  });

  it('empties no table over a wrong data_path', async () => {
    await expect(
      transfer(endpoint({ data_path: 'users' }), table('items'), { mode: 'replace' }),
    ).rejects.toThrow('nothing at the data_path');
    expect(await items()).toEqual(['1,old']);
  });
});

describe('Snowflake', () => {
  const directed = useTool(snowflakeTransferKind);
  const columns = [
    { name: 'ID', type: 'fixed', precision: 38, scale: 0 },
    { name: 'DOC', type: 'variant' },
    { name: 'RAW', type: 'binary' },
    { name: 'AT', type: 'timestamp_tz' },
  ];
  const ROW = `SELECT 9007199254740993 AS id, '{"a": 1}'::jsonb AS doc, '\\x00ff'::bytea AS raw, '2021-03-19 17:06:59.5Z'::timestamptz AS at`;
  const statements = () =>
    snowflake().statements.executed.map(({ statement }) => statement.replace(/NOETL_STAGE_\w+/g, 'STAGE'));

  it('gives its types to Postgres', async () => {
    const row = ['9007199254740993', '{\n "a": 1\n}', '00FF', '1616173619.500000000 960'];
    snowflake().statements.answer = () => ({ columns, partitions: [[], [row]] });
    await sql(`CREATE TABLE landed AS ${ROW} WITH NO DATA`);
    const auth = { aliases: { sf: snowflake().credential, pg: database().credential } };
    await directed.run(
      { direction: 'sf_to_pg', source: { table: 'events' }, target: { table: 'landed' } },
      { auth },
    );
    expect(await sql('TABLE landed')).toEqual(await sql(ROW));
    expect(statements()).toEqual(['SELECT * FROM "EVENTS"']);
  });

  it('is replaced in one statement, from a staging table', async () => {
    snowflake().statements.answer = () => ({ columns });
    await transfer(query(ROW), { kind: 'snowflake', table: 'raw.events' }, { mode: 'replace' });
    expect(statements().slice(2)).toEqual([
      'INSERT INTO "RAW"."STAGE" VALUES (1, ?, ?, ?, ?)',
      expect.stringMatching(
        /^INSERT OVERWRITE INTO "RAW"."EVENTS" .*PARSE_JSON\("DOC"\).*TO_BINARY\("RAW", 'HEX'\)/,
      ),
      'DROP TABLE IF EXISTS "RAW"."STAGE"',
    ]);
    const bound = Object.values(snowflake().statements.executed[2]?.bindings ?? {}).map(({ value }) => value);
    expect(bound).toEqual(['9007199254740993', '{"a": 1}', '00ff', '2021-03-19T17:06:59.500000+00:00']);
  });

  it('keeps its rows, and no staging table, when the source fails', async () => {
    snowflake().statements.answer = () => ({ columns });
    await failure(
      transfer(file('bad.csv', 'id\n1\nx\n'), { kind: 'snowflake', table: 'events' }, { mode: 'replace' }),
    );
    expect(statements().map((statement) => statement.split(' ')[0])).toEqual(['SELECT', 'CREATE', 'DROP']);
  });
});
