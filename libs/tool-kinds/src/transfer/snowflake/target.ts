import { randomUUID } from 'node:crypto';
import { foldName } from '../../snowflake/account';
import type { Client } from '../../snowflake/client';
import { quoteName, quoteTable, tableParts } from '../../sql/names';
import { nameList } from '../../sql/table-write';
import { requiredText, type End, type Target } from '../end';
import { inChunks, namesOf, type Column, type Row, type RowStream } from '../rows';
import {
  eachRow,
  matchColumns,
  mergeStatement,
  POSITION,
  rowStatement,
  stagedRows,
  upsertKeys,
} from '../sql';
import { clientFor, columnOf } from './connection';

/** Keeps an INSERT within Snowflake's limit on the items of a list. */
const MAX_BINDINGS = 16_000;

export const write: Target = async (end, rows) => {
  const client = clientFor(end);
  const statement = rowStatement(end, 'snowflake', rows.columns);
  if (!statement) return writeTable(client, end, rows);
  const types = rows.columns.map(({ type }) => type);
  return eachRow(rows, (row) => client.run(statement, withBareHex(row, types)));
};

/** No transaction outlives a request, so the rows gather in a table of their own, and move in one statement. */
async function writeTable(client: Client, end: End, rows: RowStream): Promise<number> {
  const written = requiredText(end, 'table');
  const table = quoteTable(written, foldName);
  const { rowType } = (await client.run(`SELECT * FROM ${table} LIMIT 0`)).resultSetMetaData;
  const columns = matchColumns(rows.columns, rowType.map(columnOf), table);
  if (columns.length === 0) {
    if (end.mode === 'replace') await client.run(`DELETE FROM ${table}`);
    return 0;
  }

  const names = namesOf(columns);
  const keys = upsertKeys(end, columns);
  const stageName = `NOETL_STAGE_${randomUUID().replaceAll('-', '').toUpperCase()}`;
  const stage = [...tableParts(written, foldName).slice(0, -1), stageName].map(quoteName).join('.');
  const definitions = [`${POSITION} NUMBER`, ...names.map((name) => `${quoteName(name)} VARCHAR`)];
  try {
    await client.run(`CREATE TRANSIENT TABLE ${stage} (${definitions.join(', ')})`);
    const count = await fill(client, end, stage, columns, rows);
    const typed = `(SELECT ${POSITION}, ${columns.map(converted).join(', ')} FROM ${stage})`;
    const insert = end.mode === 'replace' ? 'INSERT OVERWRITE' : 'INSERT';
    await client.run(
      end.mode === 'upsert'
        ? mergeStatement(table, typed, names, keys)
        : `${insert} INTO ${table} (${nameList(names)}) ${stagedRows(typed, names, keys)}`,
    );
    return count;
  } finally {
    await client
      .detached()
      .run(`DROP TABLE IF EXISTS ${stage}`)
      .catch(() => end.call.log('stderr', `The staging table ${stage} may be left behind`));
  }
}

async function fill(
  client: Client,
  end: End,
  stage: string,
  columns: readonly Column[],
  rows: RowStream,
): Promise<number> {
  const types = columns.map(({ type }) => type);
  const size = Math.min(end.chunkSize, Math.floor(MAX_BINDINGS / columns.length));
  let count = 0;
  for await (const chunk of inChunks(rows.batches(types), size)) {
    const tuples = chunk.map(() => `(${++count}${', ?'.repeat(columns.length)})`);
    await client.run(
      `INSERT INTO ${stage} VALUES ${tuples.join(', ')}`,
      chunk.flatMap((row) => withBareHex(row, types)),
    );
  }
  return count;
}

function withBareHex(row: Row, types: readonly Column['type'][]): Row {
  return row.map((cell, at) => (cell !== null && types[at] === 'bytes' ? cell.replace(/^\\x/, '') : cell));
}

/** Snowflake converts text to the other types by itself. */
function converted({ name, type, digits }: Column): string {
  const column = quoteName(name);
  if (type === 'json') return `PARSE_JSON(${column}) AS ${column}`;
  if (type === 'bytes') return `TO_BINARY(${column}, 'HEX') AS ${column}`;
  return digits ? `${column}::NUMBER(${digits.precision}, ${digits.scale}) AS ${column}` : column;
}
