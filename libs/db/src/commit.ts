import { CompiledQuery, type Insertable } from 'kysely';
import type { Database } from './database';
import type { Lease } from './leases';
import type { EventLogTable, ExecutionTable, ResultTable, SnapshotTable } from './tables';

export type EventRow = Required<Omit<Insertable<EventLogTable>, 'event_id'>>;

/** All that has happened since the last commit, across executions. */
export interface Batch {
  readonly leases: readonly Lease[];
  readonly events: readonly EventRow[];
  readonly executions: readonly ExecutionTable[];
  readonly results: readonly ResultTable[];
  readonly snapshots: readonly SnapshotTable[];
}

type ColumnTypes<Row> = Readonly<Record<keyof Row & string, string>>;

/** Text that is JSON without line breaks. It travels as lines, which spares both sides the escaping of every quote. */
const JSON_TEXT = 'lines';

const RESULT: ColumnTypes<ResultTable> = { execution_id: 'bigint', hash: 'text', data: JSON_TEXT };
const SNAPSHOT: ColumnTypes<SnapshotTable> = { execution_id: 'bigint', seq: 'int', state: 'bytea' };
const EXECUTION: ColumnTypes<ExecutionTable> = {
  execution_id: 'bigint',
  partition: 'smallint',
  catalog_id: 'bigint',
  parent_execution_id: 'bigint',
  parent_command: 'text',
  idempotency_key: 'text',
  request_hash: 'text',
  caller: 'text',
  trace: 'text',
  worker: 'text',
  status: 'text',
  progress: 'smallint',
  result: 'text',
  error: 'text',
  started_at: 'timestamptz',
  ended_at: 'timestamptz',
  waiting: 'text',
  asleep_with: 'bigint',
  wake_at: 'timestamptz',
};
const REPLACE_EXECUTION = replacing(
  ...['worker', 'status', 'progress', 'result', 'error', 'ended_at'],
  ...['catalog_id', 'parent_command', 'caller', 'waiting', 'asleep_with', 'wake_at', 'trace'],
);
const REPLACE_SNAPSHOT = replacing('seq', 'state');

/** Writes a batch in one statement and one round trip: all of it, or nothing if a lease has been lost. */
export async function commit(
  db: Database,
  { leases, events, executions, results, snapshots }: Batch,
): Promise<'committed' | 'fenced'> {
  // Every step waits for this statement, so it is put together as text, at a fraction of the builder's cost.
  const schema = `"${db.schema.replaceAll('"', '""')}"`;
  const values: unknown[] = appendArguments(leases, events);
  const bind = (column: unknown[], type: string): string =>
    type === JSON_TEXT
      ? `string_to_array($${values.push(column.join('\n'))}, chr(10))`
      : `$${values.push(column)}::${type}[]`;
  const insert = <Row>(
    table: string,
    types: ColumnTypes<Row>,
    rows: readonly Row[],
    onConflict = '',
  ): string => {
    if (rows.length === 0) return '';
    const names = Object.keys(types) as (keyof Row & string)[];
    const arrays = names.map((name) =>
      bind(
        rows.map((row) => row[name]),
        types[name],
      ),
    );
    return `, new_${table} AS (
      INSERT INTO ${schema}.${table} (${names.join()})
      SELECT * FROM unnest(${arrays.join()}) WHERE (SELECT holds FROM fence) ${onConflict}
    )`;
  };

  const append = `SELECT ${schema}.append_events($1, $2, $3, $4, $5, $6, $7, $8, $9) AS holds`;
  const others =
    insert('execution', EXECUTION, executions, REPLACE_EXECUTION) +
    insert('result', RESULT, results, 'ON CONFLICT DO NOTHING') +
    insert('snapshot', SNAPSHOT, snapshots, REPLACE_SNAPSHOT);
  const text = others ? `WITH fence AS MATERIALIZED (${append}) ${others} SELECT holds FROM fence` : append;
  const { rows } = await db.query.executeQuery<{ holds: boolean }>(CompiledQuery.raw(text, values));
  return rows[0]?.holds ? 'committed' : 'fenced';
}

function appendArguments(leases: readonly Lease[], events: readonly EventRow[]): unknown[] {
  // The driver would quote each of them.
  const numbers = (list: readonly (number | string)[]): string => `{${list.join()}}`;
  return [
    numbers(leases.map(({ partition }) => partition)),
    numbers(leases.map(({ epoch }) => epoch)),
    numbers(events.map(({ execution_id }) => execution_id)),
    numbers(events.map(({ seq }) => seq)),
    events.map(({ type }) => type).join('\n'),
    events.map(({ step }) => step),
    numbers(events.map(({ at }) => at.getTime())),
    events.map(({ body }) => body).join('\n'),
    events.map(({ refs }) => refs),
  ];
}

function replacing(...columns: string[]): string {
  return `ON CONFLICT (execution_id) DO UPDATE SET ${columns.map((name) => `${name} = excluded.${name}`).join()}`;
}
