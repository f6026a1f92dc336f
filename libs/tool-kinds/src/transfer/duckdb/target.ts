import { writeFile } from 'node:fs/promises';
import { ToolError } from '@noetl/runner';
import { findTable } from '../../duckdb/inferred-table';
import type { Session } from '../../duckdb/session';
import { quoteName, quoteTable, quoteText } from '../../sql/names';
import { nameList } from '../../sql/table-write';
import { requiredText, type End, type Target } from '../end';
import { namesOf, refuseRepeatedNames, type Row, type RowStream } from '../rows';
import {
  eachRow,
  matchColumns,
  mergeStatement,
  POSITION,
  rowStatement,
  stagedRows,
  upsertKeys,
} from '../sql';
import { withScratchFile, withSession } from './database';
import { declarationOf, describe, fromCell } from './types';

export const write: Target = (end, rows) =>
  withSession(end, async (session) => {
    const statement = rowStatement(end, 'duckdb', rows.columns);
    if (!statement) return writeTable(session, end, quoteTable(requiredText(end, 'table')), rows);
    await session.run('BEGIN');
    const count = await eachRow(rows, (row) => session.run(statement, row));
    await session.run('COMMIT');
    return count;
  });

/** Writes all the rows or none, to a table that is created if need be. */
export async function writeTable(
  session: Session,
  end: End,
  table: string,
  rows: RowStream,
): Promise<number> {
  refuseRepeatedNames(rows.columns);
  const exists = (await findTable(session, table)) !== undefined;
  if (!exists && rows.columns.length === 0) {
    throw new ToolError('The source is empty, so there are no columns to create the target with', {
      kind: 'schema',
    });
  }
  await session.run('BEGIN');
  const definitions = rows.columns.map((column) => `${quoteName(column.name)} ${declarationOf(column)}`);
  if (!exists) await session.run(`CREATE TABLE ${table} (${definitions.join(', ')})`);
  if (end.mode === 'replace') await session.run(`DELETE FROM ${table}`);
  const count = rows.columns.length > 0 ? await load(session, end, table, rows) : 0;
  await session.run('COMMIT');
  return count;
}

async function load(session: Session, end: End, table: string, rows: RowStream): Promise<number> {
  const columns = matchColumns(rows.columns, await describe(session, `FROM ${table}`), table);
  const names = namesOf(columns);
  const keys = upsertKeys(end, columns);
  let count = 0;
  let longest = 0;
  async function* lines(batches: AsyncIterable<Row[]>): AsyncGenerator<string> {
    for await (const batch of batches) {
      const texts = batch.map((cells) => `${JSON.stringify({ [POSITION]: ++count, cells })}\n`);
      longest = texts.reduce((most, text) => Math.max(most, text.length), longest);
      yield texts.join('');
    }
  }

  return withScratchFile('rows.jsonl', async (path) => {
    await writeFile(path, lines(rows.batches(columns.map(({ type }) => type))), { signal: end.signal });
    // A character takes up to three bytes.
    const options = `columns = {${POSITION}: 'BIGINT', cells: 'VARCHAR[]'}, maximum_object_size = ${Math.max(2 ** 20, longest * 3)}`;
    const values = columns.map(
      (column, at) => `${fromCell(`cells[${at + 1}]`, column)} AS ${quoteName(column.name)}`,
    );
    const stage = `(SELECT ${POSITION}, ${values.join(', ')} FROM read_ndjson(${quoteText(path)}, ${options}))`;
    await session.run(
      end.mode === 'upsert'
        ? mergeStatement(table, stage, names, keys)
        : `INSERT INTO ${table} (${nameList(names)}) ${stagedRows(stage, names, keys)}`,
    );
    return count;
  });
}
