/** A refusal by Google, or a failure to reach it. With neither detail, the credential itself is at fault. */
export class GoogleError extends Error {
  override readonly name = 'GoogleError';

  constructor(
    message: string,
    readonly details: { readonly status?: number; readonly networkCode?: string } = {},
  ) {
    super(message);
  }
}

interface LibraryError extends Error {
  readonly code?: string | number;
  readonly config?: unknown;
  readonly response?: { readonly status: number };
}

/** The library's error is not kept as the cause, since it holds the request, and so the key or the token. */
export function toGoogleError(error: unknown, doing: string): GoogleError {
  if (error instanceof GoogleError) return error;
  const { name, message, code, config, response } = error as LibraryError;
  // A parser quotes the text that it stumbled on.
  if (name === 'SyntaxError') return new GoogleError(`cannot ${doing}: the key is not valid JSON`);
  const details = response ? { status: response.status } : config ? { networkCode: String(code) } : {};
  return new GoogleError(`cannot ${doing}: ${message}`, details);
}
