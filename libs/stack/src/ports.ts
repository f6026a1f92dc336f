import { randomInt } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:net';

export const LOOPBACK = '127.0.0.1';

/** Below the range of outgoing connections, one of which could take a server's port while it restarts. */
const QUIET_PORTS = [20_000, 32_000] as const;

/** The preferred port if it is free, or else another. */
export async function freePort(preferred?: number): Promise<number> {
  let port = preferred ?? randomInt(...QUIET_PORTS);
  while (await isPortTaken(port)) port = randomInt(...QUIET_PORTS);
  return port;
}

export async function isPortTaken(port: number, host = LOOPBACK): Promise<boolean> {
  const listener = createServer().listen(port, host);
  try {
    await once(listener, 'listening');
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'EADDRINUSE') return true;
    throw error;
  }
  await once(listener.close(), 'close');
  return false;
}
