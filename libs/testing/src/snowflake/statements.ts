import { randomUUID } from 'node:crypto';

export interface SnowflakeRequest {
  readonly statement: string;
  readonly bindings?: Record<string, { type: string; value: string | null }>;
  readonly parameters?: { MULTI_STATEMENT_COUNT?: string };
  readonly [context: string]: unknown;
}

/** What a statement comes to. Cells are written as the API sends them. */
export interface SnowflakeAnswer {
  readonly columns?: readonly { name: string; type: string; precision?: number; scale?: number }[];
  readonly partitions?: readonly (string | null)[][][];
  readonly stats?: Record<string, number>;
  readonly error?: { code: string; sqlState: string; message: string };
  /** How many polls find it still running. */
  readonly polls?: number;
}

export interface Reply {
  readonly status: number;
  readonly body: object;
  readonly gzip?: boolean;
}

interface Execution {
  readonly answer: SnowflakeAnswer;
  readonly statementHandles?: string[];
  polls: number;
}

/** The statements that an account has been sent. It runs no SQL: `answer` says what each comes to. */
export class Statements {
  answer: (statement: string) => SnowflakeAnswer = () => ({});
  readonly executed: SnowflakeRequest[] = [];
  readonly cancelled: string[] = [];
  readonly #executions = new Map<string, Execution>();
  readonly #handlesByRequest = new Map<string | null, string>();

  submit(request: SnowflakeRequest, query: URLSearchParams): Reply {
    const count = Number(request.parameters?.MULTI_STATEMENT_COUNT ?? 1);
    if (count > 1 && request.bindings)
      return { status: 422, body: { message: 'No bindings with several statements' } };
    const earlier =
      query.get('retry') === 'true' ? this.#handlesByRequest.get(query.get('requestId')) : undefined;
    const statementHandle = earlier ?? this.#execute(request, count);
    this.#handlesByRequest.set(query.get('requestId'), statementHandle);
    return running(statementHandle);
  }

  status(statementHandle: string, partition: number): Reply {
    const execution = this.#executions.get(statementHandle);
    if (!execution) return { status: 404, body: { message: `Statement ${statementHandle} not found` } };
    if (execution.polls-- > 0) return running(statementHandle);
    const { columns = [], partitions = [[]], stats, error } = execution.answer;
    if (error) return { status: 422, body: { ...error, statementHandle } };
    if (partition > 0) return { status: 200, body: { data: partitions[partition] }, gzip: true };
    const resultSetMetaData = {
      numRows: partitions.flat().length,
      format: 'jsonv2',
      rowType: columns,
      partitionInfo: partitions.map(({ length }) => ({ rowCount: length })),
    };
    const { statementHandles } = execution;
    return {
      status: 200,
      body: { statementHandle, statementHandles, resultSetMetaData, data: partitions[0], stats },
    };
  }

  cancel(statementHandle: string): Reply {
    if (this.#executions.has(statementHandle)) this.cancelled.push(statementHandle);
    return { status: 200, body: { statementHandle } };
  }

  #execute(request: SnowflakeRequest, count: number): string {
    this.executed.push(request);
    if (count === 1) return this.#record(this.answer(request.statement));
    const answers = request.statement.split(';\n').map((statement) => this.answer(statement));
    const error = answers.find((answer) => answer.error)?.error;
    return this.#record(
      { error },
      answers.map((answer) => this.#record(answer)),
    );
  }

  #record(answer: SnowflakeAnswer, statementHandles?: string[]): string {
    const handle = randomUUID();
    this.#executions.set(handle, { answer, statementHandles, polls: answer.polls ?? 0 });
    return handle;
  }
}

function running(statementHandle: string): Reply {
  return {
    status: 202,
    body: { code: '333334', statementHandle, statementStatusUrl: `/api/v2/statements/${statementHandle}` },
  };
}
