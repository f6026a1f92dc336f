import { setTimeout } from 'node:timers/promises';
import type { ToolCall } from '@noetl/runner';
import type { ValueMap } from '@noetl/template';
import { createDatabase, type TestDatabase } from '@noetl/testing';
import { useTool } from '../../../test/harness';
import { postgresKind } from '../index';

/** The postgres kind, with a database of its own for the tests of one file. */
export function usePostgres() {
  const tool = useTool(postgresKind);
  let database: TestDatabase;
  beforeAll(async () => {
    database = await createDatabase();
  });
  afterAll(() => database.drop());

  const run = async (input: ValueMap, rest: Partial<ToolCall> = {}) =>
    (await tool.run(input, { auth: { credential: database.credential, aliases: {} }, ...rest })) as ValueMap;
  const rows = async (command: string, input: ValueMap = {}) =>
    (await run({ command, ...input }))['rows'] as ValueMap[];

  /** Waits until the server is running a statement this many times. */
  const untilRunning = async (statement: string, times = 1) => {
    const running = "SELECT 1 FROM pg_stat_activity WHERE datname = $1 AND state = 'active' AND query = $2";
    while ((await database.query(running, [database.name, statement])).length !== times) await setTimeout(10);
  };
  return { run, rows, untilRunning, database: () => database };
}
