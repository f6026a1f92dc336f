import { ToolError, type ErrorKind, type ToolErrorDetails } from '@noetl/runner';
import { DatabaseError } from 'pg';

/** Lost connections, a server that is shutting down or starting, and one with no slot free. */
const CONNECTION_STATES = /^(?:08|57P0[1-35]|53300)/;

const KINDS: readonly (readonly [RegExp, ErrorKind])[] = [
  [/^(?:40001|40P01)/, 'db_deadlock'],
  [CONNECTION_STATES, 'db_connection'],
  [/^57014/, 'db_timeout'],
  [/^23/, 'db_constraint'],
  [/^28/, 'auth'],
];

const NETWORK_CODES: Readonly<Record<string, string>> = {
  ECONNREFUSED: 'CONN_REFUSED',
  ENOTFOUND: 'DNS_ERROR',
  EAI_AGAIN: 'DNS_ERROR',
};

export function endsConnection(error: DatabaseError): boolean {
  return error.severity === 'FATAL' || CONNECTION_STATES.test(error.code ?? '');
}

export function timeoutError(seconds: number): ToolError {
  return new ToolError(`The SQL was cancelled at its timeout of ${seconds} s`, stateDetails('57014'));
}

/** Classifies what the driver threw. `context` says what was being done. */
export function toToolError(error: unknown, context: string, details: ToolErrorDetails = {}): ToolError {
  return new ToolError(`${context}: ${describe(error)}`, { ...classify(error), ...details });
}

export function describe(error: unknown): string {
  if (!(error instanceof DatabaseError)) {
    // Failing on each address of a host gives an error that has a code and no message.
    const { message, code } = error as NodeJS.ErrnoException;
    return message || String(code);
  }
  const notes = Object.entries({ Detail: error.detail, Hint: error.hint, Context: error.where });
  return [error.message, ...notes.flatMap(([label, text]) => (text ? [`${label}: ${text}`] : []))].join('\n');
}

/** The part of a statement before the place that an error points at. */
export function textBefore(error: unknown, statement: string): string {
  if (!(error instanceof DatabaseError) || !error.position) return '';
  // The server counts characters, not UTF-16 units.
  return Array.from(statement)
    .slice(0, Number(error.position) - 1)
    .join('');
}

function classify(error: unknown): ToolErrorDetails {
  if (error instanceof ToolError) return error.details;
  if (error instanceof DatabaseError) {
    // PgBouncer gives every refusal, that of a login too, the state of a protocol violation.
    const isRefusedLogin = error.code === '08P01' && /authentication failed/i.test(error.message);
    return { ...stateDetails(error.code ?? 'XX000'), ...(isRefusedLogin && { kind: 'auth' }) };
  }
  const { code = '' } = error as NodeJS.ErrnoException;
  if (code === 'ETIMEDOUT') return { kind: 'timeout', code: 'CONN_TIMEOUT' };
  return { kind: 'connection', code: NETWORK_CODES[code] ?? 'CONN_ERROR' };
}

function stateDetails(sqlstate: string): ToolErrorDetails {
  const kind = KINDS.find(([states]) => states.test(sqlstate))?.[1] ?? 'unknown';
  return { kind, code: `PG_${sqlstate}`, pg: { sqlstate } };
}
