import { ToolError } from '@noetl/runner';
import type { ValueMap } from '@noetl/template';
import { writeValue } from '../sql/result';
import { insertQueries, type TableWrite } from '../sql/table-write';
import { toToolError } from './errors';
import { createTable, findTable, growTable } from './inferred-table';
import { columnPlaceholder } from './parameters';
import type { Session } from './session';

/** DuckDB has no limit of its own, but binds a long list of values slowly. */
const INSERT_STYLE = { placeholder: columnPlaceholder, maxParameters: 2000 };

export interface WriteMode {
  readonly upsert: boolean;
  readonly emptyFirst: boolean;
}

/** Writes all the rows or none, to a table that is created if need be. */
export async function writeTable(session: Session, write: TableWrite, mode: WriteMode): Promise<ValueMap> {
  try {
    const existing = await findTable(session, write.table);
    const keys = mode.upsert && write.keys.length === 0 ? (existing?.primaryKey ?? []) : write.keys;
    if (mode.upsert && keys.length === 0) {
      throw new ToolError('mode: upsert needs key, or a table that has a primary key');
    }
    const inserts = insertQueries({ ...write, keys }, INSERT_STYLE);

    await session.run('BEGIN');
    if (existing?.inferred) await growTable(session, write, existing);
    if (existing && mode.emptyFirst) await session.run(`DELETE FROM ${write.table}`);
    if (!existing && inserts.length > 0) await createTable(session, write);
    let written = 0;
    for (const { text, values } of inserts) written += (await session.run(text, values)).count;
    await session.run('COMMIT');
    return writeValue(written);
  } catch (error) {
    throw toToolError(error, `Cannot write to ${write.table}`);
  }
}
