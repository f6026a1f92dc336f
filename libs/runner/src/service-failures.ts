import type { GoogleError } from '@noetl/gcp';
import { ToolError, type ErrorKind, type ToolErrorDetails } from './tool-error';

export function kindOfStatus(status: number): ErrorKind {
  if (status === 429) return 'rate_limit';
  if (status === 401 || status === 403) return 'auth';
  if (status === 404) return 'not_found';
  if (status >= 500) return 'server_error';
  return status >= 400 ? 'client_error' : 'unknown';
}

/** For a cloud service, which answers 408 to a request that stalled on its way. */
export function statusDetails(status: number): ToolErrorDetails {
  const kind = status === 408 ? 'timeout' : kindOfStatus(status);
  return { kind, code: `HTTP_${status}`, http: { status, headers: {} } };
}

/** It has no `http`, so that a failed login is never taken for the answer to the task's own request. */
export function googleFailure({ message, details: { status, networkCode } }: GoogleError): ToolError {
  if (networkCode) return new ToolError(message, { kind: 'connection', code: 'CONN_ERROR' });
  // A key that is revoked or wrong gets a 400.
  const kind = status === undefined || status === 400 ? 'auth' : kindOfStatus(status);
  return new ToolError(message, { kind, code: 'CREDENTIAL_ERROR' });
}
