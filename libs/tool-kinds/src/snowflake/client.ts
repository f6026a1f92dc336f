import { randomUUID } from 'node:crypto';
import { ToolError } from '@noetl/runner';
import { stringifyJson, type Value, type ValueMap } from '@noetl/template';
import type { Query } from '../sql/bind';
import { pause, type Api, type ApiResponse } from './api';
import type { ResultColumn } from './values';

const FIRST_POLL_MS = 25;
const LONGEST_POLL_MS = 2000;
/** How long a cancelled task still waits for a statement's handle, and again for its cancellation. */
const GRACE_MS = 3000;

type Cells = (string | null)[];

export interface ResultSet {
  readonly statementHandle: string;
  /** Those of the single statements, where a request had several. */
  readonly statementHandles?: readonly string[];
  readonly resultSetMetaData: {
    readonly numRows: number;
    readonly rowType: readonly ResultColumn[];
    readonly partitionInfo?: readonly unknown[];
  };
  readonly data?: Cells[];
  /** Present after a statement that changes rows. */
  readonly stats?: Readonly<Partial<Record<'numRowsInserted' | 'numRowsUpdated' | 'numRowsDeleted', number>>>;
}

/** Runs statements for one task, and cancels the one that is running when the task ends early. */
export class Client {
  constructor(
    private readonly api: Api,
    private readonly signal: AbortSignal,
  ) {}

  /** A client for tidying up, which works for a short while even if the task has been cancelled. */
  detached(): Client {
    return new Client(this.api, AbortSignal.timeout(GRACE_MS));
  }

  run(text: string, values: Query['values'] = []): Promise<ResultSet> {
    const bindings = Object.fromEntries(values.map((value, index) => [index + 1, binding(value)]));
    return this.#execute({ statement: text, ...(values.length > 0 && { bindings }) });
  }

  /** Runs statements in one session. Snowflake binds no values in such a request. */
  async runTogether(texts: readonly string[]): Promise<ResultSet[]> {
    const parameters = { MULTI_STATEMENT_COUNT: String(texts.length) };
    const { statementHandles = [] } = await this.#execute({ statement: texts.join(';\n'), parameters });
    const results: ResultSet[] = [];
    for (const handle of statementHandles) results.push(await this.#settled(await this.#get(handle)));
    return results;
  }

  /** A result's rows. Each partition is fetched only when the one before it has been taken. */
  async *partitions({ statementHandle, resultSetMetaData, data = [] }: ResultSet): AsyncGenerator<Cells[]> {
    const { partitionInfo = [], numRows } = resultSetMetaData;
    let received = data.length;
    yield data;
    for (let partition = 1; partition < partitionInfo.length; partition++) {
      const rows = ((await this.#get(statementHandle, { partition })).body['data'] ?? []) as Cells[];
      received += rows.length;
      yield rows;
    }
    if (received < numRows) {
      throw new ToolError(`Snowflake sent ${received} of ${numRows} rows`, { kind: 'server_error' });
    }
  }

  async #execute(request: ValueMap): Promise<ResultSet> {
    const accepted = await this.#submit({ ...this.api.account.context, ...request });
    try {
      return await this.#settled(accepted);
    } catch (error) {
      const hasEnded = error instanceof ToolError && /^SNOWFLAKE_\d/.test(error.details.code ?? '');
      if (!hasEnded) await this.#cancel(handleOf(accepted));
      throw error;
    }
  }

  /** Outlasts a cancellation for a moment, as a statement can only be stopped by the handle in the answer. */
  async #submit(body: ValueMap): Promise<ApiResponse> {
    this.signal.throwIfAborted();
    const patience = new AbortController();
    let timer: NodeJS.Timeout | undefined;
    const countDown = (): void => {
      timer = setTimeout(() => patience.abort(this.signal.reason), GRACE_MS);
    };
    this.signal.addEventListener('abort', countDown);
    try {
      const query = { requestId: randomUUID(), async: true };
      return await this.api.request({ path: '', query, body }, patience.signal);
    } finally {
      clearTimeout(timer);
      this.signal.removeEventListener('abort', countDown);
    }
  }

  async #settled(first: ApiResponse): Promise<ResultSet> {
    let response = first;
    for (let delay = FIRST_POLL_MS; response.status === 202; delay = Math.min(delay * 1.5, LONGEST_POLL_MS)) {
      await pause(delay, this.signal);
      response = await this.#get(handleOf(first));
    }
    return response.body as unknown as ResultSet;
  }

  #get(handle: string, query?: ValueMap): Promise<ApiResponse> {
    return this.api.request({ path: `/${encodeURIComponent(handle)}`, query }, this.signal);
  }

  /** The task fails with its own error whether or not this gets through. */
  async #cancel(handle: string): Promise<void> {
    const request = { path: `/${encodeURIComponent(handle)}/cancel`, body: {} };
    await this.api.request(request, AbortSignal.timeout(GRACE_MS)).catch(() => undefined);
  }
}

function handleOf({ body }: ApiResponse): string {
  return body['statementHandle'] as string;
}

function binding(value: Value): ValueMap {
  if (value === null || typeof value === 'string') return { type: 'TEXT', value };
  if (typeof value === 'object') return { type: 'TEXT', value: stringifyJson(value) };
  if (typeof value === 'boolean') return { type: 'BOOLEAN', value: String(value) };
  return {
    type: typeof value === 'bigint' || Number.isSafeInteger(value) ? 'FIXED' : 'REAL',
    value: String(value),
  };
}
