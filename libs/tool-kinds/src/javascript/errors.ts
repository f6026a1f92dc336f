import { ToolError, type ErrorKind } from '@noetl/runner';
import { isErrorKind } from '../plugins/error-kinds';
import type { Thrown } from './protocol';

const NETWORK_CODE = /^(?:ECONN(?:REFUSED|RESET)|E(?:HOST|NET)UNREACH|ENOTFOUND|EAI_AGAIN|UND_ERR_SOCKET)$/;
const TIMEOUT_CODE = /^(?:ETIMEDOUT|UND_ERR_\w+_TIMEOUT)$/;

export function toToolError(thrown: Thrown): ToolError {
  const { name, message, sourceLine } = thrown;
  return new ToolError(message ? `${name}: ${message}` : name, {
    kind: classify(thrown),
    code: `JS_${name}`,
    sourceLine,
  });
}

export function timeoutError(seconds: number): ToolError {
  return new ToolError(`The code timed out after ${seconds} s`, { kind: 'timeout', code: 'JS_TIMEOUT' });
}

export function memoryError(megabytes: number): ToolError {
  return new ToolError(`The code ran out of its ${megabytes} MB of memory (NOETL_JAVASCRIPT_MEMORY_MB)`, {
    code: 'JS_MEMORY',
  });
}

function classify({ name, kind, code = '' }: Thrown): ErrorKind {
  if (isErrorKind(kind)) return kind;
  if (name === 'TimeoutError' || TIMEOUT_CODE.test(code)) return 'timeout';
  if (NETWORK_CODE.test(code)) return 'connection';
  if (name === 'SyntaxError') return 'parse';
  return name === 'TypeError' || name === 'RangeError' ? 'schema' : 'unknown';
}
