import { once } from 'node:events';
import { createServer, request as forward } from 'node:http';
import type { AddressInfo } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';

/** The first requests are held up, so that all that the caps let through are open together. */
const HELD_REQUESTS = 24;
const HOLD_MS = 1500;

export interface HttpGauge {
  readonly url: string;
  /** The most requests that have been open at once. */
  peak(): number;
  close(): void;
}

/** A proxy on loopback that counts the requests which it passes on to `origin`. */
export async function startHttpGauge(origin: string): Promise<HttpGauge> {
  let [received, open, peak] = [0, 0, 0];
  const server = createServer((request, response) => {
    peak = Math.max(peak, ++open);
    response.once('close', () => open--);
    const { method, headers, url } = request;
    void sleep(++received <= HELD_REQUESTS ? HOLD_MS : 0).then(() =>
      request
        .pipe(forward(`${origin}${url}`, { method, headers }))
        .on('response', (reply) => reply.pipe(response.writeHead(reply.statusCode ?? 502, reply.headers)))
        .on('error', () => response.destroy()),
    );
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return {
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}`,
    peak: () => peak,
    close: () => server.close().closeAllConnections(),
  };
}
