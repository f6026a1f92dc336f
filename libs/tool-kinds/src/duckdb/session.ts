import { DOUBLE, ResultReturnType, type DuckDBConnection, type DuckDBType } from '@duckdb/node-api';
import type { Value } from '@noetl/template';
import { interruptible } from '../sql/deadline';
import type { StatementResult } from '../sql/result';
import { encode, typeOf } from './parameters';
import { decode } from './values';

/** One task's connection to a database. */
export class Session {
  constructor(
    private readonly connection: DuckDBConnection,
    private readonly signal: AbortSignal,
  ) {}

  run(text: string, values: readonly Value[] = []): Promise<StatementResult> {
    return interruptible(
      this.signal,
      () => this.connection.interrupt(),
      () => this.#execute(text, values),
    );
  }

  async #execute(text: string, values: readonly Value[]): Promise<StatementResult> {
    // Left to itself, the driver would take a float such as 1e30 for an integer.
    const types: DuckDBType[] = [];
    values.forEach((value, index) => {
      if (typeOf(value) === 'DOUBLE') types[index] = DOUBLE;
    });
    const result = await this.connection.run(text, values.length > 0 ? values.map(encode) : undefined, types);
    if (result.returnType !== ResultReturnType.QUERY_RESULT) {
      const count = result.returnType === ResultReturnType.CHANGED_ROWS ? result.rowsChanged : -1;
      return { columns: [], rows: [], count };
    }
    // Only the result's types, not those of its chunks, tell JSON from text.
    const columnTypes = result.columnTypes();
    const rows = (await result.getRows()).map((row) => row.map((cell, at) => decode(cell, columnTypes[at])));
    return { columns: result.columnNames(), rows, count: rows.length };
  }
}
