import { ToolError, type ErrorKind, type ToolErrorDetails } from '@noetl/runner';
import { networkFailure } from '../broker/failures';

const KINDS: readonly (readonly [RegExp, ErrorKind])[] = [
  [/^(?:NOAUTH|WRONGPASS|NOPERM|DENIED|ERR AUTH)\b/, 'auth'],
  [/^(?:LOADING|BUSY|TRYAGAIN|CLUSTERDOWN|MASTERDOWN|READONLY|NOREPLICAS|OOM|MISCONF)\b/, 'server_error'],
  [/^ERR max number of clients/, 'connection'],
];

/** The server's answer to a command that it would not or could not run. */
export function isRefusal(error: unknown): error is Error {
  return error instanceof Error && error.name === 'ReplyError';
}

/** The driver's error is not kept as the cause, since it holds the command's arguments, a password among them. */
export function toToolError(error: unknown, context: string): ToolError {
  if (error instanceof ToolError) return error;
  const { message, code } = error as NodeJS.ErrnoException;
  const details = isRefusal(error) ? refusalDetails(message) : networkFailure(code);
  return new ToolError(`${context}: ${message || code}`, details);
}

function refusalDetails(message: string): ToolErrorDetails {
  const kind = KINDS.find(([start]) => start.test(message))?.[1] ?? 'client_error';
  return { kind, code: `REDIS_${/^[A-Z]+\b/.exec(message)?.[0] ?? 'ERR'}` };
}
