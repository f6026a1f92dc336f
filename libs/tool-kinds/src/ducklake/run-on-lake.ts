import type { ValueMap } from '@noetl/template';
import { toToolError } from '../duckdb/errors';
import { runScript } from '../duckdb/run-script';
import type { Session } from '../duckdb/session';
import { commandKey } from '../sql/result';
import type { Command } from '../sql/script';
import { catalogInfo, type Lake } from './lake';

/** Attaches the lake and runs the statements. The session has its extensions and secrets already. */
export async function runOnLake(session: Session, lake: Lake, script: readonly Command[]): Promise<ValueMap> {
  try {
    for (const statement of lake.attach) await session.run(statement);
  } catch (error) {
    throw toToolError(error, `Cannot attach the lake "${lake.name}"`);
  }
  const value = await runScript(session, script);
  const commands = script.map((_, index) => {
    const { rows = [], row_count = 0, columns = [] } = value[commandKey(index)] as ValueMap;
    return { command_index: index, rows, row_count, columns };
  });
  return {
    ...value,
    status: 'ok',
    result: { command_count: commands.length, commands },
    catalog_info: await catalogInfo(session, lake.name),
  };
}
