import { isUnavailable, REQUESTS, type Bus, type PendingRequest, type StreamClient } from '@noetl/messaging';
import { setTimeout as sleep } from 'node:timers/promises';
import type { ServerEvent } from '../routes/route';
import { greeting, PING, progressOf, resultOf } from './frames';
import { Inbox } from './inbox';

const PING_MS = 30_000;
/** News can be lost, so a client that waits for a result is also checked this often without any. */
const POLL_MS = 2000;
/** A busy run's log grows far more often than it is worth asking whether it has ended. */
const BREATH_MS = 50;

/** The progress and results of a client's runs. A result is kept until it has been written to the client. */
export async function* followRequests(
  bus: Bus,
  client: StreamClient,
  signal: AbortSignal,
): AsyncGenerator<ServerEvent> {
  const inbox = new Inbox(bus, client);
  signal.addEventListener('abort', inbox.wake);
  const sent = new Set<string>();
  let pingAt = performance.now() + PING_MS;

  try {
    let pending: readonly PendingRequest[] | undefined = await bus.call(REQUESTS.pending, client);
    yield greeting(client.client_id, pending);

    while (!signal.aborted && !inbox.isSuperseded) {
      yield* inbox.takeProgress().map(progressOf);
      for (const request of pending ?? []) {
        const { request_id, result } = request;
        if (!result) continue;
        if (!sent.has(request_id)) yield resultOf(request, result);
        const isClosed =
          (await unlessUnavailable(bus.call(REQUESTS.close, { ...client, request_id }))) === null;
        if (isClosed) sent.delete(request_id);
        else sent.add(request_id);
      }
      if (performance.now() >= pingAt) {
        pingAt = performance.now() + PING_MS;
        yield PING;
      }

      if (pending) inbox.watchRuns(pending.filter(({ result }) => !result));
      await sleep(BREATH_MS);
      await inbox.waitForNews(pending?.length === 0 ? Math.max(0, pingAt - performance.now()) : POLL_MS);
      pending = await unlessUnavailable(bus.call(REQUESTS.pending, client));
    }
  } finally {
    inbox.close();
  }
}

function unlessUnavailable<T>(call: Promise<T>): Promise<T | undefined> {
  return call.catch((error: unknown) => {
    if (isUnavailable(error)) return undefined;
    throw error;
  });
}
