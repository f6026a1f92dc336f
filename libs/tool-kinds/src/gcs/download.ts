import type { Settings } from '@noetl/gcp';
import { statusDetails, ToolError } from '@noetl/runner';
import { Connections } from '../http/connections';
import { parseObjectUri } from '../storage/object-store';

export interface Endpoint {
  readonly origin: string;
  readonly token?: string;
}

/**
 * Not through Google's client, whose download waits for ever on a connection that is cut, and on
 * any other fault destroys the connections of all the transfers beside it.
 */
export async function* download(
  { origin, token }: Endpoint,
  uri: string,
  settings: Settings,
  signal: AbortSignal,
): AsyncGenerator<Uint8Array> {
  const { bucket, name } = parseObjectUri(uri);
  const url = new URL(`${origin}/storage/v1/b/${bucket}/o/${encodeURIComponent(name)}?alt=media`);
  const connections = new Connections(settings);
  try {
    const { ok, status, statusText, body } = await fetch(url, {
      headers: token ? { authorization: `Bearer ${token}` } : {},
      dispatcher: connections.dispatcherFor(url, true) as unknown as RequestInit['dispatcher'],
      signal,
    });
    if (!ok) {
      await body?.cancel();
      throw new ToolError(`Cannot download ${uri}: HTTP ${status} ${statusText}`, statusDetails(status));
    }
    yield* body ?? [];
  } finally {
    await connections.close();
  }
}
