import { ToolError, type Tool, type ToolCall, type ToolHost } from '@noetl/runner';
import type { ValueMap } from '@noetl/template';
import { HttpTool } from '../http/http-tool';
import { readTimeout, withDeadline } from '../sql/deadline';
import type { Connector, End, Mode } from './end';
import type { END_KINDS } from './fields';
import { mapRows, readMapping } from './mapping';
import { namesOf } from './rows';

type EndKind = (typeof END_KINDS)[number];

/** Each loads its driver, so only those in use are imported. */
const CONNECTORS: Readonly<Record<EndKind, () => Promise<Connector>>> = {
  postgres: () => import('./postgres'),
  duckdb: () => import('./duckdb'),
  snowflake: () => import('./snowflake'),
  http: () => import('./http'),
  file: () => import('./file'),
};

export class TransferTool implements Tool {
  readonly #http: HttpTool;
  #usedDuckDb = false;

  constructor(private readonly host: ToolHost) {
    this.#http = new HttpTool(host);
  }

  async run(call: ToolCall): Promise<ValueMap> {
    const timeout = readTimeout(call);
    const late = (): ToolError =>
      new ToolError(`The transfer was stopped at its timeout of ${timeout} s`, {
        kind: 'timeout',
        code: 'TRANSFER_TIMEOUT',
      });
    return withDeadline(call.signal, timeout, late, async (signal) => {
      try {
        return await transfer(this.#end('source', call, signal), this.#end('target', call, signal));
      } catch (error) {
        signal.throwIfAborted();
        throw error;
      }
    });
  }

  async release(executionId: string): Promise<void> {
    if (this.#usedDuckDb)
      await (await import('../duckdb/databases')).Databases.of(this.host).remove(executionId);
  }

  async close(): Promise<void> {
    if (this.#usedDuckDb) await (await import('../duckdb/databases')).Databases.of(this.host).close();
    await this.#http.close();
  }

  #end(role: End['role'], call: ToolCall, signal: AbortSignal): End {
    const fields = call.input[role] as ValueMap;
    const chunkSize = Number(call.input['chunk_size']);
    if (!Number.isInteger(chunkSize) || chunkSize < 1)
      throw new ToolError('chunk_size must be a whole number above 0');
    this.#usedDuckDb ||= fields['kind'] === 'duckdb';
    const auth = call.nestedAuth?.[role] ?? { aliases: {} };
    const mode = call.input['mode'] as Mode;
    return { role, fields, auth, mode, chunkSize, signal, call, host: this.host, http: this.#http };
  }
}

async function transfer(source: End, target: End): Promise<ValueMap> {
  const from = source.fields['kind'] as EndKind;
  const to = target.fields['kind'] as EndKind;
  const [{ read }, { write }] = await Promise.all([CONNECTORS[from](), CONNECTORS[to]()]);
  const mapping = readMapping(target.fields['mapping']);
  const mapped = mapping && [...new Set(mapping.values())];

  return read({ ...source, mapped }, async (original) => {
    const rows = mapping ? mapRows(original, mapping) : original;
    const count = await write(target, rows);
    return {
      direction: `${from}_to_${to}`,
      source_type: from,
      target_type: to,
      mode: target.mode,
      rows_transferred: count,
      chunks_processed: Math.ceil(count / target.chunkSize),
      target_table: target.fields['table'] ?? null,
      columns: namesOf(rows.columns),
      ...(from === 'http' && { records_fetched: count }),
    };
  });
}
