import type { Value } from '@noetl/template';
import { DatabaseError, type Client } from 'pg';
import type { Query } from '../sql/bind';
import { interruptible } from '../sql/deadline';
import type { StatementResult } from '../sql/result';
import { requestCancel } from './connect';
import { endsConnection } from './errors';
import { parameterTypes, type TypeCatalog } from './type-catalog';
import { encode, TEXT } from './values';

/** After this many unanswered requests to cancel, the server is taken to be out of reach. */
const CANCEL_ATTEMPTS = 12;

const AS_TEXT = { getTypeParser: () => TEXT.decode };

/** The driver copies a query's own properties slowly, so the constant ones are the prototype's. */
class RawQuery {
  constructor(readonly text: string) {}

  get rowMode(): 'array' {
    return 'array';
  }

  /** The server then refuses a text that holds more than the one statement that we saw in it. */
  get queryMode(): 'extended' {
    return 'extended';
  }

  get types(): typeof AS_TEXT {
    return AS_TEXT;
  }
}

export type Work = (session: Session, signal: AbortSignal) => Promise<Value>;

/** One connection, which one task at a time uses. */
export class Session {
  /** Receives what the server reports on the side, such as `RAISE NOTICE`. */
  onNotice: ((text: string) => void) | undefined;
  #usable = true;
  #holdsState = false;
  #inTransaction = false;
  #cancelling?: Promise<void>;

  constructor(
    private readonly client: Client,
    private readonly types: TypeCatalog,
  ) {
    client.on('notice', ({ severity, message }) => this.onNotice?.(`${severity}: ${message}`));
    client.on('error', () => (this.#usable = false));
  }

  get usable(): boolean {
    return this.#usable;
  }

  get inTransaction(): boolean {
    return this.#inTransaction;
  }

  /** Notes that the next task must not get this session as it is. */
  markChanged(): void {
    this.#holdsState = true;
  }

  run(query: Query, signal: AbortSignal): Promise<StatementResult> {
    return this.drive(signal, () => this.#execute(query));
  }

  /** Lends the driver's client to work that is more than a statement, such as a COPY. */
  async drive<T>(signal: AbortSignal, work: (client: Client) => Promise<T>): Promise<T> {
    try {
      return await interruptible(
        signal,
        (attempt) => this.#interrupt(attempt),
        () => work(this.client),
      );
    } catch (error) {
      if (!(error instanceof DatabaseError) || endsConnection(error)) this.#usable = false;
      throw error;
    }
  }

  /** The output of a COPY. One that is left unfinished is cancelled, and costs the connection. */
  async *stream(start: (client: Client) => AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
    let finished = false;
    try {
      yield* start(this.client);
      finished = true;
    } finally {
      if (!finished) this.#interrupt(1);
    }
  }

  /** Undoes what a task left behind. After plain statements that is nothing, and costs no round trip. */
  async reset(signal: AbortSignal): Promise<void> {
    this.onNotice = undefined;
    try {
      if (this.#usable && this.inTransaction) await this.run({ text: 'ROLLBACK', values: [] }, signal);
      if (this.#usable && this.#holdsState) await this.run({ text: 'DISCARD ALL', values: [] }, signal);
      this.#holdsState = false;
    } catch {
      this.#usable = false;
    }
  }

  async close(): Promise<void> {
    // A pooler drops the request to cancel of a client that has left.
    await this.#cancelling;
    await this.client.end();
  }

  async #execute({ text, values }: Query): Promise<StatementResult> {
    const { client, types } = this;
    // Only the server knows whether a list is meant as an array or as JSON.
    const expected = values.some(Array.isArray)
      ? await types.resolve(client, await parameterTypes(client, text))
      : [];
    const encoded = values.map((value, index) => encode(value, expected[index]));
    const { fields, rows, rowCount } = await client.query<(string | null)[]>(new RawQuery(text), encoded);
    this.#inTransaction = client.getTransactionStatus() !== 'I';

    const columnTypes = await types.resolve(
      client,
      fields.map((field) => field.dataTypeID),
    );
    return {
      columns: fields.map((field) => field.name),
      rows: rows.map((row) =>
        row.map((cell, at) => (cell === null ? null : (columnTypes[at] ?? TEXT).decode(cell))),
      ),
      count: fields.length > 0 ? rows.length : (rowCount ?? -1),
    };
  }

  #interrupt(attempt: number): void {
    // A request that arrives late would cancel the next task's query.
    this.#usable = false;
    if (attempt <= CANCEL_ATTEMPTS) this.#cancelling = requestCancel(this.client);
    else this.client.connection.stream.destroy();
  }
}
