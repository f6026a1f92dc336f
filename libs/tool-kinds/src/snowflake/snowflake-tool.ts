import { ToolError, type Tool, type ToolCall, type ToolHost } from '@noetl/runner';
import type { ValueMap } from '@noetl/template';
import { HttpTool } from '../http/http-tool';
import { readTimeout, withDeadline } from '../sql/deadline';
import { toMap } from '../sql/result';
import { readAccount } from './account';
import { Api } from './api';
import { Client, type ResultSet } from './client';
import { timeoutError } from './errors';
import { readScript, type Script } from './script';
import { decode } from './values';

const SHOWN_QUERY_LENGTH = 100;

export class SnowflakeTool implements Tool {
  readonly #http: HttpTool;

  constructor(host: ToolHost) {
    this.#http = new HttpTool(host);
  }

  async run(call: ToolCall): Promise<ValueMap> {
    const script = readScript(call);
    const timeout = readTimeout(call);
    const api = new Api(this.#http, call, readAccount(call.auth.credential));
    // Masked before it is cut, as a part of a secret would not be recognised.
    const shown = script.commands.map(({ text }) => call.mask(text).slice(0, SHOWN_QUERY_LENGTH));
    const late = (): ToolError => timeoutError(timeout);
    return withDeadline(call.signal, timeout, late, async (signal) => {
      const entries: ValueMap[] = [];
      try {
        for await (const entry of runScript(new Client(api, signal), script)) entries.push(entry);
        return scriptValue(entries, shown);
      } catch (error) {
        call.signal.throwIfAborted();
        // Of statements that went in one request, only Snowflake's message tells which one failed.
        if (!(error instanceof ToolError) || script.sharesSession) throw error;
        throw new ToolError(`${statementKey(entries.length)}: ${error.message}`, {
          ...error.details,
          sourceLine: script.commands[entries.length]?.line,
          value: scriptValue([...entries, { status: 'error', error: error.message }], shown),
        });
      }
    });
  }

  close(): Promise<void> {
    return this.#http.close();
  }
}

async function* runScript(client: Client, { commands, sharesSession }: Script): AsyncGenerator<ValueMap> {
  if (sharesSession) {
    for (const result of await client.runTogether(commands.map(({ text }) => text)))
      yield entryOf(client, result);
  } else {
    for (const { text, values } of commands) yield entryOf(client, await client.run(text, values));
  }
}

async function entryOf(client: Client, result: ResultSet): Promise<ValueMap> {
  if (result.stats) {
    const { numRowsInserted = 0, numRowsUpdated = 0, numRowsDeleted = 0 } = result.stats;
    return { status: 'success', rows_affected: numRowsInserted + numRowsUpdated + numRowsDeleted };
  }
  const { rowType } = result.resultSetMetaData;
  const columns = rowType.map(({ name }) => name);
  const rows: ValueMap[] = [];
  for await (const partition of client.partitions(result)) {
    for (const cells of partition)
      rows.push(
        toMap(
          columns,
          rowType.map((column, at) => decode(cells[at] ?? null, column)),
        ),
      );
  }
  return { status: 'success', result: rows, row_count: rows.length, columns };
}

/** Each statement under its number, and the last result set at the top, as in the other SQL kinds. */
function scriptValue(entries: readonly ValueMap[], queries: readonly string[]): ValueMap {
  const numbered = entries.map((entry, index) => ({ ...entry, query: queries[index] ?? '' }));
  const last = entries.findLast((entry) => 'result' in entry);
  return {
    ...toMap(
      entries.map((_, index) => statementKey(index)),
      numbered,
    ),
    rows: last?.['result'] ?? [],
    row_count: last?.['row_count'] ?? entries.at(-1)?.['rows_affected'] ?? 0,
    columns: last?.['columns'] ?? [],
  };
}

function statementKey(index: number): string {
  return `statement_${index}`;
}
