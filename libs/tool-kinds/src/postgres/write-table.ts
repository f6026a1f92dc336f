import { ToolError } from '@noetl/runner';
import type { ValueMap } from '@noetl/template';
import type { Placeholder, Query } from '../sql/bind';
import { foldName } from '../sql/names';
import { toMap, writeValue } from '../sql/result';
import { columnsOf, insertQueries, type TableWrite } from '../sql/table-write';
import { toToolError } from './errors';
import type { Session } from './session';

export const placeholder: Placeholder = (position) => `$${position}`;

/** The protocol counts a statement's parameters in 16 bits, which some peers read as signed. */
const MAX_PARAMETERS = 32_767;
const COLUMN_NAMES = 'SELECT attname FROM pg_catalog.pg_attribute WHERE attrelid = $1::regclass';
const BEGIN: Query = { text: 'BEGIN', values: [] };
const COMMIT: Query = { text: 'COMMIT', values: [] };

/** Writes all the rows or none. */
export async function writeTable(
  session: Session,
  write: TableWrite,
  signal: AbortSignal,
): Promise<ValueMap> {
  try {
    const resolved = await resolveColumns(session, write, signal);
    const inserts = insertQueries(resolved, { placeholder, maxParameters: MAX_PARAMETERS });
    let written = 0;
    for (const query of inserts.length > 1 && !session.inTransaction
      ? [BEGIN, ...inserts, COMMIT]
      : inserts) {
      written += Math.max(0, (await session.run(query, signal)).count);
    }
    return writeValue(written);
  } catch (error) {
    throw toToolError(error, `Cannot write to ${write.table}`);
  }
}

/** A key such as `userId` means the column of just that name if there is one, and otherwise `userid`. */
async function resolveColumns(session: Session, write: TableWrite, signal: AbortSignal): Promise<TableWrite> {
  if ([...columnsOf(write.rows), ...write.keys].every((name) => name === foldName(name))) return write;
  const existing = (await session.run({ text: COLUMN_NAMES, values: [write.table] }, signal)).rows.flat();
  const column = (name: string): string => (existing.includes(name) ? name : foldName(name));
  const rows = write.rows.map((row, index) => {
    const columns = Object.keys(row).map(column);
    if (new Set(columns).size === columns.length) return toMap(columns, Object.values(row));
    throw new ToolError(`Row ${index + 1} has keys that differ only in case, and so name the same column`);
  });
  return { ...write, rows, keys: write.keys.map(column) };
}
