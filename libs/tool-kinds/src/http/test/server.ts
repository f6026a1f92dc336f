import { once } from 'node:events';
import { createServer, type IncomingHttpHeaders, type RequestListener, type Server } from 'node:http';
import type { AddressInfo } from 'node:net';
import { text } from 'node:stream/consumers';

export interface Received {
  readonly method: string;
  readonly url: string;
  readonly headers: IncomingHttpHeaders;
  readonly body: string;
  readonly port: number;
}

/** A loopback server that records each request, and answers it as the test last said. */
export function useServer(create: () => Server = createServer) {
  let server: Server;
  let answer: RequestListener;
  const received: Received[] = [];

  beforeAll(async () => {
    server = create().on('request', async (request, response) => {
      const { method = '', url = '', headers, socket } = request;
      received.push({ method, url, headers, port: socket.remotePort!, body: await text(request) });
      answer(request, response);
    });
    await once(server.listen(0, '127.0.0.1'), 'listening');
  });
  beforeEach(() => {
    received.length = 0;
    answer = (_request, response) => response.end();
  });
  afterAll(() => {
    server.closeAllConnections();
    server.close();
  });

  return {
    received,
    last: () => received.at(-1)!,
    url: (path = '/', scheme = 'http') =>
      `${scheme}://127.0.0.1:${(server.address() as AddressInfo).port}${path}`,
    handle: (listener: RequestListener) => void (answer = listener),
    reply(status: number, headers: Record<string, string | string[]> = {}, body: string | Buffer = '') {
      answer = (_request, response) => response.writeHead(status, headers).end(body);
    },
  };
}
