import { ToolError, type ToolCall, type ToolErrorDetails } from '@noetl/runner';
import { readTimeout, withDeadline } from '../sql/deadline';

const NETWORK_CODES: Readonly<Record<string, string>> = {
  ECONNREFUSED: 'CONN_REFUSED',
  ENOTFOUND: 'DNS_ERROR',
  EAI_AGAIN: 'DNS_ERROR',
};

export function networkFailure(code = ''): ToolErrorDetails {
  if (code === 'ETIMEDOUT') return { kind: 'timeout', code: 'CONN_TIMEOUT' };
  return { kind: 'connection', code: NETWORK_CODES[code] ?? 'CONN_ERROR' };
}

/** Runs `work` with a signal that aborts when the call is cancelled or its `timeout` passes. */
export function withinTimeout<T>(
  call: ToolCall,
  server: string,
  work: (signal: AbortSignal) => Promise<T>,
): Promise<T> {
  const seconds = readTimeout(call);
  const late = (): ToolError =>
    new ToolError(`${server} did not answer within the timeout of ${seconds} s`, networkFailure('ETIMEDOUT'));
  return withDeadline(call.signal, seconds, late, work);
}
