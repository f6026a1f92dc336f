import { kindOfStatus, ToolError } from '@noetl/runner';
import { isMap, tryParseJson } from '@noetl/template';

/** An answer of the API server that is no success. Its shape is that of the client's own exception. */
export interface Refusal {
  readonly code: number;
  readonly body?: unknown;
  readonly headers?: Readonly<Record<string, unknown>>;
}

export function toToolError(error: unknown, action: string): ToolError {
  if (error instanceof ToolError) return error;
  if (isRefusal(error)) return refused(error, action);
  const { code, name } = error as NodeJS.ErrnoException;
  // The message is left out: that of a credential plugin may quote its output.
  const reason = code ?? (name === 'AbortError' ? 'no answer in time' : undefined);
  return reason
    ? new ToolError(`Kubernetes cannot be reached to ${action}: ${reason}`, {
        kind: 'connection',
        code: 'CONN_ERROR',
      })
    : new ToolError(`Cannot ${action}; check the server and the user in the kubeconfig`, {
        code: 'K8S_CONFIG',
      });
}

export function hasStatus(error: unknown, status: number): boolean {
  return error instanceof ToolError && error.details.code === `K8S_${status}`;
}

/** For `catch`, where one status is an answer rather than a failure. */
export function ignoring(status: number): (error: unknown) => undefined {
  return (error) => {
    if (!hasStatus(error, status)) throw error;
    return undefined;
  };
}

export function timeoutError(seconds: number, waitingFor?: string): ToolError {
  const hint = waitingFor ? `; it was waiting: ${waitingFor}` : '';
  return new ToolError(`The Job timed out after ${seconds} s${hint}`, {
    kind: 'timeout',
    code: 'K8S_TIMEOUT',
  });
}

function isRefusal(error: unknown): error is Refusal {
  return typeof (error as Partial<Refusal>).code === 'number';
}

function refused({ code, body, headers }: Refusal, action: string): ToolError {
  const status = typeof body === 'string' ? tryParseJson(body) : undefined;
  const reason = isMap(status) && typeof status['message'] === 'string' ? `: ${status['message']}` : '';
  return new ToolError(`Kubernetes answered ${code} when asked to ${action}${reason}`, {
    kind: kindOfStatus(code),
    code: `K8S_${code}`,
    retryAfter: Number(headers?.['retry-after']) || undefined,
  });
}
