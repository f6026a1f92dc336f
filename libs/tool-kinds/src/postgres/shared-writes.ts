import { Groups, ToolError, unlessAborted, type ToolCall } from '@noetl/runner';
import type { Value } from '@noetl/template';
import { writeValue } from '../sql/result';
import { mergeByKey, type TableWrite } from '../sql/table-write';

interface Share {
  readonly call: ToolCall;
  readonly write: TableWrite;
}

/** Writes all the rows or none. */
type Writer = (call: ToolCall, write: TableWrite) => Promise<Value>;

/** A larger write gains little from company. */
const MOST_ROWS = 100;

/** Lets the sinks of a loop's concurrent items write in one transaction. A bad row still fails only its own item. */
export class SharedWrites {
  readonly #groups = new Groups<string, Share, boolean>(async (shares) => {
    const isWritten = await this.#together(shares);
    return shares.map(() => isWritten);
  });

  constructor(private readonly writer: Writer) {}

  /** `destination` tells apart the databases that one sink may write to. */
  async write(call: ToolCall, write: TableWrite, destination: string): Promise<Value> {
    const { sink, input, executionId, step, signal } = call;
    if (!sink || input['once'] || input['timeout'] !== undefined || write.rows.length > MOST_ROWS)
      return this.writer(call, write);
    const key = JSON.stringify([executionId, step, write.table, write.keys]) + destination;
    const shared = this.#groups.add(key, { call, write });
    call.onStoring?.();
    return (await unlessAborted(signal, shared)) ? writeValue(write.rows.length) : this.writer(call, write);
  }

  /** False if nothing was written, and each must try alone. */
  async #together(all: readonly Share[]): Promise<boolean> {
    const shares = all.filter(({ call }) => !call.signal.aborted);
    const [first] = shares;
    if (!first) return false;
    const write = { ...first.write, rows: shares.flatMap((share) => share.write.rows) };
    const { signal, release } = whenAllAbort([...new Set(shares.map(({ call }) => call.signal))]);
    try {
      // Of two rows with one key only the later is sent, which would hide a fault in the earlier.
      if (write.keys.length > 0 && mergeByKey(write).length < write.rows.length) return false;
      await this.writer({ ...first.call, signal }, write);
      return true;
    } catch (error) {
      if (shares.length === 1 || mayHaveCommitted(error)) throw error;
      return false;
    } finally {
      release();
    }
  }
}

/** With the connection lost there is no knowing, and a second attempt could write the rows twice. */
function mayHaveCommitted(error: unknown): boolean {
  return !(error instanceof ToolError) || /connection|timeout/.test(error.details.kind ?? '');
}

function whenAllAbort(signals: readonly AbortSignal[]): { signal: AbortSignal; release: () => void } {
  const all = new AbortController();
  const check = (): void => void (signals.every(({ aborted }) => aborted) && all.abort());
  for (const signal of signals) signal.addEventListener('abort', check);
  return {
    signal: all.signal,
    release: () => signals.forEach((signal) => signal.removeEventListener('abort', check)),
  };
}
