import { createDatabase, type TestDatabase } from '@noetl/testing';
import { SqlConsole } from './sql-console';

let system: TestDatabase;
let other: TestDatabase;
let sql: SqlConsole;

beforeAll(async () => {
  [system, other] = [await createDatabase(), await createDatabase()];
  await system.query(`
    CREATE SCHEMA "odd ""one";
    CREATE TABLE "odd ""one".notes AS SELECT 'hidden' AS note;
    CREATE PROCEDURE twice(INOUT n bigint) LANGUAGE sql AS 'SELECT n * 2';
    CREATE FUNCTION "odd ""one".greet(greeting text, name text) RETURNS text LANGUAGE sql AS 'SELECT greeting || name';
  `);
  sql = await SqlConsole.open({
    system: system.credential,
    credentials: { resolve: (name) => Promise.resolve(name === 'other' ? other.credential : null) },
    settings: { NOETL_QUERY_TIMEOUT_SECONDS: 60 },
  });
});

afterAll(async () => {
  await sql.close();
  await Promise.all([system.drop(), other.drop()]);
});

const rows = async (statement: Parameters<SqlConsole['execute']>[0]) => (await sql.execute(statement)).result;

test('a query gives its rows as maps, with exact integers', async () => {
  expect(await sql.execute({ query: 'SELECT $1::bigint + 1 AS n', parameters: [2n ** 53n] })).toEqual({
    status: 'ok',
    result: [{ n: 9007199254740993n }],
    error: null,
  });
});

test('a statement runs on the system database, unless it names a credential or a database', async () => {
  const query = 'SELECT current_database() AS name';

  expect(await rows({ query })).toEqual([{ name: system.name }]);
  expect(await rows({ query, credential: 'other' })).toEqual([{ name: other.name }]);
  expect(await rows({ query, database: other.name })).toEqual([{ name: other.name }]);
});

test('a schema holds for its own statement alone, and an SQL error is an answer', async () => {
  const query = 'SELECT * FROM notes -- all of them';

  expect(await rows({ query, schema: 'odd "one' })).toEqual([{ note: 'hidden' }]);
  expect(await sql.execute({ query: 'SELECT 1 / 0', schema: 'odd "one' })).toMatchObject({
    error: 'division by zero',
  });
  expect(await sql.execute({ query })).toEqual({
    status: 'error',
    result: null,
    error: 'relation "notes" does not exist',
  });
});

test('a procedure or a function is called with bound parameters, by position or by name', async () => {
  const parameters = { name: "O'Hara", greeting: 'Hi ' };

  expect(await rows({ procedure: 'twice', parameters: [21] })).toEqual([{ n: 42 }]);
  expect(await rows({ procedure: 'odd "one.greet', parameters })).toEqual([{ greet: "Hi O'Hara" }]);
});

test("a procedure's name is never read as SQL", async () => {
  expect(await sql.execute({ procedure: 'twice"(1); SELECT 1 --' })).toMatchObject({
    error: expect.stringContaining('procedure twice"(1); SELECT 1 --() does not exist'),
  });
});

test.each([
  [{}, 'invalid'],
  [{ query: 'SELECT 1', procedure: 'twice' }, 'invalid'],
  [{ query: 'SELECT 1', credential: 'missing' }, 'not_found'],
])('%j is %s', async (statement, kind) => {
  await expect(sql.execute(statement)).rejects.toMatchObject({ kind });
});
