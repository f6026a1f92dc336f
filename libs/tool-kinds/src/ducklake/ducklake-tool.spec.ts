import type { ToolCall } from '@noetl/runner';
import type { ValueMap } from '@noetl/template';
import { toolCall, useTool } from '../../test/harness';
import { Database, IN_MEMORY } from '../duckdb/database';
import { scriptPlaceholder } from '../duckdb/parameters';
import { readSettings } from '../duckdb/settings';
import { failureOf, useFolder } from '../process/test/support';
import { readScript } from '../sql/script';
import { ducklakeKind } from './index';
import { readLake } from './lake';
import { runOnLake } from './run-on-lake';

const host = {
  workingDirectory: useFolder(),
  settings: { NOETL_DUCKDB_AUTOINSTALL: 'false', NOETL_DUCKDB_EXTENSION_DIR: 'extensions' },
  childEnvironment: {},
};
const ducklake = useTool(ducklakeKind, host);
const TASK = { catalog_name: 'lake', data_path: 'files', command: 'SELECT 1' };
const CONNECTION = { catalog_connection: 'postgresql://ann:hunter2@127.0.0.1/meta?sslmode=require' };
const lakeOf = (input: ValueMap, rest: Partial<ToolCall> = {}) =>
  readLake(toolCall(ducklakeKind, { ...TASK, ...input }, rest), '/project');

it('attaches by a secret, so that the password is in no path', () => {
  const { attach, secrets } = lakeOf(CONNECTION);
  expect(attach).toEqual([
    `ATTACH 'ducklake:postgres:dbname=''meta'' sslmode=''require''' AS "lake" (DATA_PATH '/project/files', META_SECRET 'noetl_ducklake_catalog')`,
    'USE "lake"',
  ]);
  expect(secrets).toMatchObject([
    { name: 'noetl_ducklake_catalog', sql: expect.stringContaining("USER 'ann', PASSWORD 'hunter2'") },
  ]);
});

it('keeps names and paths as text', () => {
  const credential = {
    name: 'db',
    type: 'postgres',
    data: { host: '127.0.0.1', user: 'u', database: "a' b" },
  };
  const input = { catalog_name: 'x"; --', data_path: "s3://b/'); --", use_catalog: false };
  expect(lakeOf(input, { auth: { credential, aliases: {} } }).attach).toEqual([
    String.raw`ATTACH 'ducklake:postgres:dbname=''a\'' b'' sslmode=''prefer''' AS "x""; --" (DATA_PATH 's3://b/''); --', META_SECRET 'noetl_ducklake_catalog')`,
  ]);
});

it('needs a catalog', () => {
  expect(() => lakeOf({})).toThrow('needs catalog_connection');
});

it('names the missing extension, and says how to install it', async () => {
  const { message, details } = await failureOf(ducklake.run({ ...TASK, ...CONNECTION }));
  expect(details.code).toBe('DUCKDB_EXTENSION');
  expect(message).toContain('extension "ducklake" cannot be loaded. Run "INSTALL ducklake"');
});

it("gives each statement's rows and the state of the catalog", async () => {
  // A plain database and a macro play the lake, which needs a download.
  const attach = [
    "ATTACH ':memory:' AS lake",
    'USE lake',
    'CREATE MACRO ducklake_snapshots(name) AS TABLE FROM range(3) t(snapshot_id)',
  ];
  const call = toolCall(ducklakeKind, { command: ['CREATE TABLE t (n INT)', 'SELECT 7 AS n'] });
  const value = await new Database(IN_MEMORY, readSettings(host)).use(
    { signal: call.signal, changesInstance: true, keepOpen: false },
    (session) =>
      runOnLake(
        session,
        { name: 'lake', secrets: [], attach },
        readScript(call, 'duckdb', scriptPlaceholder)!,
      ),
  );
  expect(value).toMatchObject({
    status: 'ok',
    rows: [{ n: 7 }],
    command_1: { row_count: 1 },
    result: { command_count: 2, commands: [{ rows: [] }, { command_index: 1, columns: ['n'] }] },
    catalog_info: { snapshot_count: 3, latest_snapshot: 2, table_count: 1, tables: ['t'] },
  });
});
