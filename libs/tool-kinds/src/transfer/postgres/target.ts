import type { Writable } from 'node:stream';
import { from as copyFrom } from 'pg-copy-streams';
import type { Session } from '../../postgres/session';
import { foldName, quoteTable } from '../../sql/names';
import { nameList, onConflict } from '../../sql/table-write';
import { requiredText, type End, type Target } from '../end';
import { namesOf, type Column, type RowStream } from '../rows';
import { eachRow, matchColumns, POSITION, rowStatement, stagedRows, upsertKeys } from '../sql';
import { execute, failure, inTransaction } from './connection';
import { toCopyText } from './copy-text';

const STAGE = 'pg_temp.noetl_stage';

export const write: Target = (end, rows) =>
  inTransaction(end, async (session) => {
    const statement = rowStatement(end, 'postgres', rows.columns);
    const count = statement
      ? await eachRow(rows, (row) => execute(session, end, statement, row))
      : await writeTable(session, end, rows);
    await execute(session, end, 'COMMIT');
    return count;
  });

async function writeTable(session: Session, end: End, rows: RowStream): Promise<number> {
  const run = (text: string): Promise<Column[]> => execute(session, end, text);
  const table = quoteTable(requiredText(end, 'table'), foldName);
  const columns = matchColumns(rows.columns, await run(`SELECT * FROM ${table} LIMIT 0`), table);
  if (columns.length === 0) {
    if (end.mode === 'replace') await run(`TRUNCATE ${table}`);
    return 0;
  }
  if (end.mode === 'append') return copyIn(session, end, table, columns, rows);

  // With the rows staged, the table stays readable until they have all arrived.
  const names = namesOf(columns);
  const keys = upsertKeys(end, columns);
  await run(
    `CREATE TEMP TABLE ${STAGE} ON COMMIT DROP AS SELECT ${nameList(names)} FROM ${table} WITH NO DATA`,
  );
  if (keys.length > 0) await run(`ALTER TABLE ${STAGE} ADD ${POSITION} bigint GENERATED ALWAYS AS IDENTITY`);
  const count = await copyIn(session, end, STAGE, columns, rows);
  if (end.mode === 'replace') await run(`TRUNCATE ${table}`);
  const insert = `INSERT INTO ${table} (${nameList(names)}) OVERRIDING SYSTEM VALUE`;
  await run(`${insert} ${stagedRows(STAGE, names, keys)}${onConflict(keys, names)}`);
  return count;
}

async function copyIn(
  session: Session,
  end: End,
  table: string,
  columns: readonly Column[],
  rows: RowStream,
): Promise<number> {
  const text = rows.copyText?.() ?? toCopyText(rows.batches(columns.map(({ type }) => type)));
  const copy = copyFrom(`COPY ${table} (${nameList(namesOf(columns))}) FROM STDIN`);
  try {
    await session.drive(end.signal, (client) => feed(client.query(copy), text));
    return copy.rowCount;
  } catch (error) {
    throw failure(error, end);
  }
}

/** `pipeline` would go on to write to, and destroy, a COPY that has failed, which the driver does not survive. */
async function feed(copy: Writable, chunks: AsyncIterable<Buffer>): Promise<void> {
  let failed: Error | undefined;
  let interrupt: ((error: Error) => void) | undefined;
  copy.on('error', (error) => {
    failed ??= error;
    interrupt?.(error);
  });
  const step = (start: (done: () => void) => void): Promise<void> =>
    new Promise((resolve, reject) => {
      interrupt = reject;
      if (failed) reject(failed);
      else start(() => resolve());
    });
  for await (const chunk of chunks) await step((done) => copy.write(chunk, done));
  await step((done) => copy.end(done));
}
