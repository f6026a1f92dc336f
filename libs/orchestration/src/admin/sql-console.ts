import { ServiceError, type DATABASE, type RequestOf, type StatementResult } from '@noetl/messaging';
import { setting } from '@noetl/platform';
import { ToolError, type Credential, type ErrorKind, type Tool } from '@noetl/runner';
import type { Value, ValueMap } from '@noetl/template';
import { TOOL_KINDS } from '@noetl/tool-kinds';
import { z } from 'zod';
import type { Credentials } from '../credentials/credentials';
import { invocationOf, withinSchema } from './statements';

export const sqlConsoleSettings = z.object({ NOETL_QUERY_TIMEOUT_SECONDS: setting.seconds.default(60) });

export interface SqlConsoleOptions {
  /** Where a statement runs if it names no credential. */
  readonly system: Credential;
  readonly credentials: Pick<Credentials, 'resolve'>;
  readonly settings: z.infer<typeof sqlConsoleSettings>;
}

type Statement = RequestOf<typeof DATABASE.execute>;

/** Small and apart, so that no query can take the connections that executions need. */
const POOL = {
  NOETL_POSTGRES_POOL_MIN_SIZE: '0',
  NOETL_POSTGRES_POOL_MAX_SIZE: '4',
  NOETL_POSTGRES_POOL_TIMEOUT_SECONDS: '10',
};
const WRONG_KIND_OF_ROUTINE = '42809';
const OUTAGES: readonly ErrorKind[] = ['connection', 'db_connection', 'timeout'];

/** Runs an administrator's SQL just as a `postgres` task would. */
export class SqlConsole {
  private constructor(
    private readonly tool: Tool,
    private readonly options: SqlConsoleOptions,
  ) {}

  static async open(options: SqlConsoleOptions): Promise<SqlConsole> {
    const kind = TOOL_KINDS.find(({ spec }) => spec.name === 'postgres');
    if (!kind) throw new Error('the postgres tool kind is not registered');
    const tool = await kind.open({ settings: POOL, childEnvironment: {}, workingDirectory: process.cwd() });
    return new SqlConsole(tool, options);
  }

  async execute(statement: Statement): Promise<StatementResult> {
    try {
      return { status: 'ok', result: await this.#rowsOf(statement), error: null };
    } catch (error) {
      if (!(error instanceof ToolError)) throw error;
      // The tool numbers its statements, and would count those that were added here.
      const message = error.message.replace(/^command_\d+: /, '');
      if (!statement.credential && OUTAGES.includes(error.kind))
        throw new ServiceError('unavailable', `Postgres is not available: ${message}`);
      return { status: 'error', result: null, error: message };
    }
  }

  close(): Promise<void> {
    return this.tool.close();
  }

  async #rowsOf(statement: Statement): Promise<Value[]> {
    const { query, procedure, parameters } = statement;
    if (query && !procedure) return this.#run(statement, query, parameters);
    if (query || !procedure) throw new ServiceError('invalid', 'give either "query" or "procedure"');

    // Only the server knows whether the name is a procedure's or a function's.
    const { text, values } = invocationOf(procedure, parameters);
    return this.#run(statement, `CALL ${text}`, values).catch(async (callError: unknown) => {
      if (!isWrongKindOfRoutine(callError)) throw callError;
      return this.#run(statement, `SELECT * FROM ${text}`, values).catch((error: unknown) => {
        throw isWrongKindOfRoutine(error) ? callError : error;
      });
    });
  }

  async #run(
    { credential, database, schema }: Statement,
    sql: string,
    params: Value = null,
  ): Promise<Value[]> {
    const value = await this.tool.run({
      input: {
        command: schema ? withinSchema(schema, sql) : sql,
        params,
        timeout: this.options.settings.NOETL_QUERY_TIMEOUT_SECONDS,
        ...(database && { db_name: database }),
      },
      auth: { credential: await this.#credential(credential), aliases: {} },
      args: {},
      composedArgs: new Set(),
      scope: {},
      callId: 'console',
      mask: (value) => value,
      executionId: '',
      step: '',
      signal: new AbortController().signal,
      log: () => undefined,
    });
    return (value as ValueMap)['rows'] as Value[];
  }

  async #credential(name: string | undefined): Promise<Credential> {
    const credential = name ? await this.options.credentials.resolve(name) : this.options.system;
    if (!credential) throw new ServiceError('not_found', `there is no credential "${name}"`);
    return credential;
  }
}

function isWrongKindOfRoutine(error: unknown): boolean {
  return error instanceof ToolError && error.details.pg?.sqlstate === WRONG_KIND_OF_ROUTINE;
}
