import { GoogleError } from '@noetl/gcp';
import { googleFailure, statusDetails, ToolError } from '@noetl/runner';
import { networkFailure } from '../broker/failures';

interface ClientError extends Error {
  /** Google's client puts the HTTP status here. */
  readonly code?: string | number;
  readonly path?: string;
  readonly $metadata?: { readonly httpStatusCode?: number };
}

export function statusOf(error: unknown): number | undefined {
  if (error instanceof ToolError) return error.details.http?.status;
  const { code, $metadata } = error as ClientError;
  const status = typeof code === 'number' ? code : $metadata?.httpStatusCode;
  return status !== undefined && status >= 300 ? status : undefined;
}

/** The client's error is not kept as the cause, since it holds the request and its proof of identity. */
export function storeFailure(error: unknown, doing: string, signal: AbortSignal): unknown {
  if (signal.aborted) return signal.reason;
  if (error instanceof ToolError) return error;
  if (error instanceof GoogleError) return googleFailure(error);
  const { name, message, code, path } = error as ClientError;
  const text = `Cannot ${doing}: ${message || (code ?? name)}`;
  const status = statusOf(error);
  if (status) return new ToolError(text, statusDetails(status));
  if (name === 'CredentialsProviderError') return new ToolError(text, { kind: 'auth' });
  // Only a fault of a local file has a path.
  return new ToolError(text, path === undefined ? networkFailure(String(code)) : { code: String(code) });
}

export async function loadClient<T>(packages: string, load: () => Promise<T>): Promise<T> {
  try {
    return await load();
  } catch (error) {
    if (!String((error as ClientError).code).endsWith('MODULE_NOT_FOUND')) throw error;
    throw new ToolError(`This storage needs a client that is not installed. Run: npm install ${packages}`, {
      code: 'MISSING_PACKAGE',
    });
  }
}
