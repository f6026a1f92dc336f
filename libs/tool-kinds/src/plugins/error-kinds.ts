import type { ErrorKind } from '@noetl/runner';

const ERROR_KINDS: Record<ErrorKind, true> = {
  connection: true,
  timeout: true,
  rate_limit: true,
  server_error: true,
  db_connection: true,
  db_deadlock: true,
  db_timeout: true,
  db_constraint: true,
  auth: true,
  not_found: true,
  client_error: true,
  parse: true,
  schema: true,
  unknown: true,
};

/** Users' code classifies an error by giving it one of these as its `kind`. */
export function isErrorKind(kind: unknown): kind is ErrorKind {
  return typeof kind === 'string' && Object.hasOwn(ERROR_KINDS, kind);
}
