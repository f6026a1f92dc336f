import { ServiceError } from '@noetl/messaging';
import { stringifyJson } from '@noetl/template';
import { once } from 'node:events';
/** Keeps proxies from closing a quiet stream, and finds out when a client has vanished. */
const PING_MS = 15_000;
const PING = ': ping\n\n';
/** Resolves when the events run out, the client leaves or the gateway drains. */
export async function sendEvents(reply, stream, draining) {
  const response = openResponse(reply);
  const closed = new AbortController();
  const { signal } = closed;
  const pings = setInterval(() => response.writableNeedDrain || response.write(PING), PING_MS);
  const close = () => {
    closed.abort();
    clearInterval(pings);
    draining.removeEventListener('abort', close);
    // A client that has stopped reading would never take the end.
    if (response.writableNeedDrain) response.destroy();
    else response.end();
  };
  response.once('close', close);
  draining.addEventListener('abort', close);
  if (draining.aborted || response.destroyed) return close();
  try {
    for await (const event of stream.open(signal)) {
      if (signal.aborted) return;
      if (!response.write(frame(event))) await once(response, 'drain', { signal });
    }
  } catch (error) {
    if (signal.aborted) return;
    const known = error instanceof ServiceError ? error : undefined;
    const isRefusal = known?.kind === 'unauthenticated' || known?.kind === 'forbidden';
    const data = stream.describeError(known?.message ?? 'the stream cannot go on', isRefusal);
    response.write(frame({ event: 'error', data }));
    if (!isRefusal) throw error;
  } finally {
    close();
  }
}
function openResponse(reply) {
  reply.headers({
    'content-type': 'text/event-stream; charset=utf-8',
    'x-accel-buffering': 'no',
    connection: 'close',
  });
  const response = reply.hijack().raw;
  for (const [name, value] of Object.entries(reply.getHeaders())) response.setHeader(name, value ?? '');
  response.flushHeaders();
  response.write(PING);
  return response;
}
export function frame({ id, event, data }) {
  return `${id === undefined ? '' : `id: ${id}\n`}event: ${event}\ndata: ${stringifyJson(data)}\n\n`;
}
