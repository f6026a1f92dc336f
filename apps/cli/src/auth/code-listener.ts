import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { createServer, type Server } from 'node:http';
import type { AddressInfo } from 'node:net';
import { CommandError } from '../exit';

const HOST = '127.0.0.1';
const USUAL_PORT = 8765;
/** As long as the gateway remembers a login that has begun. */
const PATIENCE_MINUTES = 10;

/** Listens on loopback until a browser brings a login's code. `announce` is told where it must come. */
export async function receiveCode(announce: (returnTo: string) => void): Promise<string> {
  const server = await listen(USUAL_PORT).catch(() => listen(0));
  const origin = `http://${HOST}:${(server.address() as AddressInfo).port}`;
  // Any page can send to loopback, and without this a stray request would end the login.
  const state = randomUUID();
  let timer: NodeJS.Timeout | undefined;
  try {
    return await new Promise<string>((resolve, reject) => {
      timer = setTimeout(
        () => reject(new CommandError(`nobody signed in within ${PATIENCE_MINUTES} minutes`)),
        PATIENCE_MINUTES * 60_000,
      );
      server.on('request', ({ url = '' }, response) => {
        const query = new URLSearchParams(url.split('?')[1]);
        const code = query.get('code');
        response.setHeader('content-type', 'text/plain; charset=utf-8');
        if (!code || query.get('state') !== state)
          return void response.writeHead(400).end('This is not the login that noetl is waiting for.\n');
        response.once('close', () => resolve(code));
        response.end('You can close this tab, and go back to the terminal.\n');
      });
      announce(`${origin}/callback?state=${state}`);
    });
  } finally {
    clearTimeout(timer);
    server.close().closeAllConnections();
  }
}

async function listen(port: number): Promise<Server> {
  const server = createServer().listen(port, HOST);
  await once(server, 'listening');
  return server;
}
