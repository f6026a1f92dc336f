import { ToolError, type ErrorKind, type ToolErrorDetails } from '@noetl/runner';

const KINDS: readonly (readonly [RegExp, ErrorKind])[] = [
  [/^Constraint Error/, 'db_constraint'],
  [/^TransactionContext Error.*conflict/i, 'db_deadlock'],
  [/^IO Error: Could not set lock/, 'db_connection'],
];
const ERROR_CLASS = /^([A-Za-z ]+) Error:/;
const MISSING_EXTENSION = /(?:Extension "|download extension "|required extension ')(\w+)["']/;
/** DuckDB ends a message by quoting the line of SQL at fault, which may hold a secret. */
const QUOTED_SQL = /\s*\nLINE (\d+):.*\n *\^\s*$/;

export function timeoutError(seconds: number): ToolError {
  return new ToolError(`The SQL was interrupted at its timeout of ${seconds} s`, {
    kind: 'db_timeout',
    code: 'DUCKDB_TIMEOUT',
  });
}

/** Classifies what DuckDB threw. `context` says what was being done. */
export function toToolError(error: unknown, context: string, details: ToolErrorDetails = {}): ToolError {
  const message = describe(error);
  const own = error instanceof ToolError ? error.details : classify(message);
  return new ToolError(`${context}: ${message}`, { ...own, ...details });
}

export function describe(error: unknown): string {
  const message = (error as Error).message.replace(QUOTED_SQL, '');
  const extension = error instanceof ToolError ? undefined : MISSING_EXTENSION.exec(message)?.[1];
  return extension ? `${missingExtension(extension)}\n${message}` : message;
}

/** The line within its statement that an error points at, from 1. */
export function errorLine(error: unknown): number {
  return Number(QUOTED_SQL.exec((error as Error).message)?.[1] ?? 1);
}

function missingExtension(name: string): string {
  return (
    `The DuckDB extension "${name}" cannot be loaded. Run "INSTALL ${name}" in the same version of DuckDB ` +
    'where there is a network, and point NOETL_DUCKDB_EXTENSION_DIR at a copy of its extension folder.'
  );
}

function classify(message: string): ToolErrorDetails {
  const errorClass = ERROR_CLASS.exec(message)?.[1]?.toUpperCase().replaceAll(' ', '_');
  return {
    kind: KINDS.find(([pattern]) => pattern.test(message))?.[1] ?? 'unknown',
    code: `DUCKDB_${errorClass ?? 'ERROR'}`,
  };
}
