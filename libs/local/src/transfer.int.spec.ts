import { startSnowflake, type SnowflakeStandIn } from '@noetl/testing';
import { useDatabase } from '../test/fixtures';
import { complete, failing } from '../test/harness';

const database = useDatabase();
let snowflake: SnowflakeStandIn;
beforeAll(async () => {
  snowflake = await startSnowflake();
});
afterAll(() => snowflake.stop());

const options = (): Parameters<typeof complete>[1] => ({
  credentials: [database.credential, snowflake.credential],
});

describe('the ends of a transfer', () => {
  it('each get their own credential, and the quoting of their own database', async () => {
    snowflake.statements.answer = () => ({ columns: [{ name: 'A', type: 'text' }], partitions: [[['a']]] });
    await database.query('CREATE TABLE notes (a text, b text)');
    await complete(
      String.raw`
  - step: copy
    input: { note: "\\'" }
    tool:
      kind: transfer
      source: { type: Snowflake, auth: sf_test, query: "SELECT '{{ input.note }}', {{ input.note | sql_literal }}" }
      target: { tool: postgres, auth: { key: pg_test }, query: "INSERT INTO notes VALUES (%s, '{{ input.note }}')" }`,
      options(),
    );
    expect(snowflake.statements.executed.at(-1)?.statement).toBe(String.raw`SELECT '\\''', '\\'''`);
    expect(await database.query('TABLE notes')).toEqual([{ a: 'a', b: "\\'" }]);
  });

  it("may come from a template, and share the execution's DuckDB database", async () => {
    await complete(
      `
  - step: copy
    tool:
      - { name: make, kind: duckdb, command: CREATE TABLE numbers AS SELECT 7 AS n }
      - { name: twice, kind: transfer, source: "{{ {'type': 'duckdb', 'table': 'numbers'} }}", target: { kind: duckdb, table: numbers } }
      - { name: table, kind: postgres, auth: pg_test, command: CREATE TABLE numbers (n int) }
      - { name: out, kind: transfer, source: { kind: duckdb, table: numbers }, target: { kind: postgres, auth: pg_test, table: numbers } }`,
      options(),
    );
    expect(await database.query('TABLE numbers')).toEqual([{ n: 7 }, { n: 7 }]);
  });

  it('keep their secrets out of an error', async () => {
    const secret = snowflake.credential.data['private_key_passphrase'];
    snowflake.statements.answer = () => ({
      error: { code: '1', sqlState: '42000', message: `Saw ${secret}` },
    });
    const outcome = JSON.stringify(
      await failing(
        `
  - step: copy
    tool:
      kind: transfer
      source: { kind: snowflake, auth: sf_test, table: t }
      target: { kind: postgres, auth: pg_test, table: t }`,
        options(),
      ),
    );
    expect(outcome).toContain('Saw ');
    expect(outcome).not.toContain(secret);
  });
});
