import { once } from 'node:events';
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { buffer } from 'node:stream/consumers';
import { setTimeout as delay } from 'node:timers/promises';
import { json, problem } from './route';
import { createRouter, type Router } from './router';
import { concurrencyRoutes } from './routes/concurrency';
import { faultRoutes } from './routes/faults';
import { httpbinRoutes } from './routes/httpbin';
import { jsonPlaceholderRoutes } from './routes/json-placeholder';
import { openMeteoRoutes } from './routes/open-meteo';
import { paginationRoutes } from './routes/pagination';
import { patientRoutes } from './routes/patients';
import { referenceChainRoutes } from './routes/reference-chain';

const HOST = '127.0.0.1';

export interface TestApi {
  /** The origin, with no trailing slash. */
  readonly url: string;
  readonly port: number;
  close(): Promise<void>;
}

/**
 * Serves the HTTP API that test playbooks call, on loopback and by default on a free port. Each server has
 * its own counters and rate limits.
 */
export async function startTestApi({ port = 0 }: { port?: number } = {}): Promise<TestApi> {
  const router = createRouter({
    'GET /health': () => json({ status: 'ok' }),
    ...paginationRoutes(),
    ...faultRoutes(),
    ...concurrencyRoutes(),
    ...referenceChainRoutes(),
    ...patientRoutes(),
    ...httpbinRoutes(),
    ...jsonPlaceholderRoutes(),
    ...openMeteoRoutes(),
  });
  const server = createServer((request, response) => void serve(router, request, response));
  await once(server.listen(port, HOST), 'listening');

  const address = server.address() as AddressInfo;
  return {
    url: `http://${HOST}:${address.port}`,
    port: address.port,
    async close() {
      const closed = once(server.close(), 'close');
      server.closeAllConnections();
      await closed;
    },
  };
}

async function serve(router: Router, request: IncomingMessage, response: ServerResponse): Promise<void> {
  const connection = new AbortController();
  response.once('close', () => connection.abort());

  const reply = await buffer(request)
    .then((body) =>
      router({
        method: request.method ?? 'GET',
        url: new URL(`http://${request.headers.host ?? HOST}${request.url ?? '/'}`),
        headers: request.headers,
        body,
        sleep: (seconds) => delay(seconds * 1000, undefined, { signal: connection.signal }),
      }),
    )
    .catch((error: unknown) => problem(500, String(error)));

  response.statusCode = reply.status;
  for (const [name, value] of Object.entries(reply.headers ?? {})) response.setHeader(name, value);
  response.end(reply.body);
}
