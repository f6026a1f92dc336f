import { ToolError, type ErrorKind } from '@noetl/runner';
import { isMap, toText } from '@noetl/template';

/** By SQLSTATE. */
const KINDS: readonly (readonly [RegExp, ErrorKind])[] = [
  [/^57014/, 'db_timeout'],
  [/^08/, 'db_connection'],
  [/^40/, 'db_deadlock'],
  [/^23/, 'db_constraint'],
];

export function timeoutError(seconds: number): ToolError {
  return new ToolError(`The SQL was cancelled at its timeout of ${seconds} s`, {
    kind: 'db_timeout',
    code: 'SNOWFLAKE_TIMEOUT',
  });
}

/** A failed request, in Snowflake's own words where its response has any. */
export function explained(error: ToolError): ToolError {
  const { value, http, code, retryAfter } = error.details;
  const body = isMap(value) && isMap(value['data']) ? value['data'] : {};
  const message = toText(body['message'] ?? error.message);
  if (http?.status !== 422 && http?.status !== 408) {
    return new ToolError(`Snowflake: ${message}`, { kind: error.kind, code, retryAfter });
  }
  const state = http.status === 408 ? '57014' : toText(body['sqlState'] ?? '');
  return new ToolError(message, {
    kind: KINDS.find(([states]) => states.test(state))?.[1],
    code: `SNOWFLAKE_${toText(body['code'] ?? 'ERROR')}`,
  });
}
