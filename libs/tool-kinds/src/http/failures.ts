import { kindOfStatus, ToolError, type ErrorKind } from '@noetl/runner';
import type { ValueMap } from '@noetl/template';
import type { RawResponse } from './exchange';
import { describeRequest, type HttpRequest } from './request';

const CONNECTION_FAILURES: Readonly<
  Record<string, readonly [kind: ErrorKind, code: string, reason: string]>
> = {
  ECONNREFUSED: ['connection', 'CONN_REFUSED', 'the connection was refused'],
  ENOTFOUND: ['connection', 'DNS_ERROR', 'the host name was not found'],
  EAI_AGAIN: ['connection', 'DNS_ERROR', 'the host name could not be looked up'],
  ETIMEDOUT: ['timeout', 'CONN_TIMEOUT', 'the connection timed out'],
  UND_ERR_CONNECT_TIMEOUT: ['timeout', 'CONN_TIMEOUT', 'the connection timed out'],
  UND_ERR_SOCKET: ['connection', 'CONN_ERROR', 'the connection closed before the response was complete'],
};
const REFUSED_BY_CLIENT = new Set(['UND_ERR_INVALID_ARG', 'UND_ERR_NOT_SUPPORTED']);

export function networkFailure(request: HttpRequest, cause: NodeJS.ErrnoException): ToolError {
  const systemCode = cause.code ?? '';
  const failed = `${describeRequest(request)} failed`;
  if (REFUSED_BY_CLIENT.has(systemCode))
    return new ToolError(`${failed}: ${cause.message}`, { kind: 'schema', cause });
  const [kind, code, reason] = CONNECTION_FAILURES[systemCode] ?? [
    'connection',
    'CONN_ERROR',
    cause.message.trim() || systemCode,
  ];
  return new ToolError(`${failed}: ${reason}`, { kind, code, cause });
}

export function timedOut(request: HttpRequest, seconds: number): ToolError {
  return new ToolError(`${describeRequest(request)} timed out after ${seconds} s`, {
    kind: 'timeout',
    code: 'CONN_TIMEOUT',
  });
}

export function tooLarge(request: HttpRequest, maxBytes: number): ToolError {
  return new ToolError(
    `The response to ${describeRequest(request)} is larger than ${maxBytes} bytes (NOETL_HTTP_MAX_RESPONSE_BYTES)`,
    { code: 'RESPONSE_TOO_LARGE' },
  );
}

export function statusFailure(
  request: HttpRequest,
  { status, reason, headers }: RawResponse,
  value: ValueMap,
): ToolError {
  const hint = status < 400 && headers.location ? '. Set follow_redirects to follow it' : '';
  return new ToolError(`HTTP ${status}: ${reason} (${describeRequest(request)})${hint}`, {
    kind: kindOfStatus(status),
    code: `HTTP_${status}`,
    http: { status, headers },
    retryAfter: secondsToWait(headers['retry-after']),
    value,
  });
}

function secondsToWait(retryAfter = ''): number | undefined {
  if (/^\d+(?:\.\d+)?$/.test(retryAfter)) return Number(retryAfter);
  // An HTTP date starts with the day's name. Date.parse alone would find a date in almost anything.
  const time = /^[a-z]{3}/i.test(retryAfter) ? Date.parse(retryAfter) : NaN;
  return Number.isNaN(time) ? undefined : Math.max(0, Math.ceil((time - Date.now()) / 1000));
}
