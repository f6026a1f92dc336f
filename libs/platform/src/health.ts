import { once } from 'node:events';
import { createServer, type Server } from 'node:http';

/** Answers `/livez` while the process runs, and `/readyz` while it can do its work. */
export async function serveHealth(host: string, port: number, isReady: () => boolean): Promise<Server> {
  const server = createServer(({ url }, response) => {
    const status = url === '/livez' ? 200 : url === '/readyz' ? (isReady() ? 200 : 503) : 404;
    const body = { 200: 'ok', 503: 'unavailable', 404: 'not found' }[status];
    response.writeHead(status, { 'content-type': 'application/json' }).end(JSON.stringify({ status: body }));
  });
  await once(server.listen(port, host), 'listening');
  return server;
}
