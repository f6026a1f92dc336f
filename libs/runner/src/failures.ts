import { failure, failureOf, PlaybookError, type Failure } from '@noetl/dsl';
import { GoogleError } from '@noetl/gcp';
import { Suspension } from './progress';
import { SecretError } from './secrets/credential-source';
import { googleFailure } from './service-failures';
import { ToolError } from './tool-error';

/** The failure that a thrown error stands for. A suspension or a cancellation is none, and is thrown on. */
export function toFailure(error: unknown, signal: AbortSignal): Failure {
  signal.throwIfAborted();
  if (error instanceof Suspension) throw error;
  if (error instanceof PlaybookError) return failureOf(error);
  if (error instanceof GoogleError) return toFailure(googleFailure(error), signal);
  if (error instanceof SecretError) return { ...failure('CREDENTIAL_ERROR', error.message), kind: 'auth' };
  if (!(error instanceof ToolError))
    return failure('INTERNAL_ERROR', error instanceof Error ? error.message : String(error));

  const { kind, retryable, message, details } = error;
  return {
    kind,
    retryable,
    code: details.code ?? 'TOOL_ERROR',
    message,
    ...(details.http && { status: details.http.status, http_status: details.http.status }),
    ...(details.retryAfter !== undefined && { retry_after: details.retryAfter }),
    ...(details.pg && { pg_code: details.pg.sqlstate }),
    ...(details.py && { exception_type: details.py.exception, traceback: details.py.traceback }),
  };
}
