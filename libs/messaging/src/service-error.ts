export type ServiceErrorKind =
  'invalid' | 'unauthenticated' | 'forbidden' | 'not_found' | 'too_large' | 'unavailable' | 'internal';

/** A refusal that crosses NATS as it is. Its message is fit for the caller to see. */
export class ServiceError extends Error {
  override readonly name: string = 'ServiceError';

  constructor(
    readonly kind: ServiceErrorKind,
    message: string,
    readonly details?: unknown,
  ) {
    super(message);
  }
}

/** No service took the request up, so nothing was done and it can safely be sent again. */
export class NoResponderError extends ServiceError {
  override readonly name = 'NoResponderError';

  constructor(message: string) {
    super('unavailable', message);
  }
}

export function isUnavailable(error: unknown): boolean {
  return error instanceof ServiceError && error.kind === 'unavailable';
}
