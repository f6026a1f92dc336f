import { ToolError, type ToolErrorDetails } from '@noetl/runner';
import { ErrorCode, NatsError } from 'nats';
import { networkFailure } from '../broker/failures';

const REFUSED_LOGIN = ['the login was refused', { kind: 'auth', code: 'NATS_AUTH' }] as const;

/** The client's own messages for these are bare codes. */
const KNOWN: Readonly<Record<string, readonly [reason: string | undefined, ToolErrorDetails]>> = {
  [ErrorCode.AuthorizationViolation]: REFUSED_LOGIN,
  [ErrorCode.AuthenticationExpired]: REFUSED_LOGIN,
  [ErrorCode.PermissionsViolation]: [undefined, { kind: 'auth', code: 'NATS_PERMISSION' }],
  [ErrorCode.ConnectionRefused]: ['the connection was refused', networkFailure('ECONNREFUSED')],
  [ErrorCode.Timeout]: ['the server did not answer', networkFailure('ETIMEDOUT')],
  [ErrorCode.NoResponders]: ['JetStream is off or not ready', { kind: 'server_error', code: 'NATS_503' }],
  [ErrorCode.BadHeader]: [undefined, { kind: 'schema' }],
  [ErrorCode.ServerOptionNotAvailable]: [
    'the server does not offer TLS',
    { kind: 'client_error', code: 'NATS_TLS' },
  ],
  [ErrorCode.MaxPayloadExceeded]: [
    "the value is above the server's max_payload; object_put takes any size",
    { kind: 'client_error', code: 'NATS_MAX_PAYLOAD' },
  ],
};

export function toToolError(error: unknown, context: string): ToolError {
  if (error instanceof ToolError) return error;
  const [reason = (error as Error).message, details] = classify(error);
  return new ToolError(`${context}: ${reason}`, details);
}

function classify(error: unknown): readonly [string | undefined, ToolErrorDetails] {
  if (error instanceof NatsError && error.api_error) {
    const { code: status, err_code, description } = error.api_error;
    const kind = status >= 500 ? 'server_error' : status === 404 ? 'not_found' : 'client_error';
    return [description, { kind, code: `NATS_${err_code ?? status}` }];
  }
  const { code } = error as NodeJS.ErrnoException;
  return code === undefined ? [undefined, {}] : (KNOWN[code] ?? [undefined, networkFailure(code)]);
}
