import { mkdtempSync, realpathSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { ToolCall } from '@noetl/runner';
import type { ValueMap } from '@noetl/template';
import { useTool } from '../../../test/harness';
import { duckdbKind } from '../index';

/** The duckdb kind in a folder of its own, with no extensions and no way to download one. */
export function useDuckDb() {
  const folder = realpathSync(mkdtempSync(join(tmpdir(), 'noetl-duckdb-')));
  const settings = { NOETL_DUCKDB_AUTOINSTALL: 'false', NOETL_DUCKDB_EXTENSION_DIR: 'extensions' };
  const { tool, run: runTool } = useTool(duckdbKind, { workingDirectory: folder, settings });
  const release = (executionId: string) => tool().release!(executionId);
  afterEach(() => release('1'));
  afterAll(() => rmSync(folder, { recursive: true }));

  const run = async (input: ValueMap, rest: Partial<ToolCall> = {}) =>
    (await runTool(input, rest)) as ValueMap;
  const rows = async (command: string, input: ValueMap = {}) => (await run({ command, ...input }))['rows'];
  return { folder, run, rows, release };
}
