import { waitUntil } from '@noetl/testing';
import { once } from 'node:events';
import { createServer, type IncomingHttpHeaders, type IncomingMessage, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';

export interface Received {
  readonly path: string;
  readonly query: Record<string, string>;
  readonly headers: IncomingHttpHeaders;
}

interface Reply {
  readonly status?: number;
  readonly body?: unknown;
}

/** `hangUp` aborts when the caller goes away. */
type Handler = (request: Received, hangUp: AbortSignal) => Reply | Promise<Reply>;

/** Keeps requests waiting until a test lets them through. */
export class Gate {
  /** The most that have waited at once. */
  peak = 0;
  readonly #waiting = new Set<() => void>();
  #isOpen = false;

  get waiting(): number {
    return this.#waiting.size;
  }

  readonly handler: Handler = (_request, hangUp) =>
    new Promise((resolve) => {
      if (this.#isOpen) return resolve({});
      const pass = (): void => {
        this.#waiting.delete(pass);
        resolve({});
      };
      this.peak = Math.max(this.peak, this.#waiting.add(pass).size);
      hangUp.addEventListener('abort', pass);
    });

  async holds(count = 1): Promise<void> {
    await waitUntil(() => this.waiting >= count, { what: `${count} waiting requests` });
  }

  passOne(): void {
    const [first] = this.#waiting;
    first?.();
  }

  open(): void {
    this.#isOpen = true;
    for (const pass of this.#waiting) pass();
  }
}

/** The far end of a playbook's requests. A path without a handler answers `{}`. */
export class Receiver {
  url = '';
  requests: Received[] = [];
  readonly handlers = new Map<string, Handler>();

  to(path: string): Received[] {
    return this.requests.filter((request) => request.path === path);
  }

  on(path: string, handler: Handler): void {
    this.handlers.set(path, handler);
  }

  gate(path: string): Gate {
    const gate = new Gate();
    this.on(path, gate.handler);
    return gate;
  }

  async serve({ url = '/', headers }: IncomingMessage, response: ServerResponse): Promise<void> {
    const { pathname: path, searchParams } = new URL(url, this.url);
    const request = { path, query: Object.fromEntries(searchParams), headers };
    const connection = new AbortController();
    response.once('close', () => connection.abort());
    this.requests.push(request);
    const { status = 200, body = {} } = (await this.handlers.get(path)?.(request, connection.signal)) ?? {};
    response.writeHead(status, { 'content-type': 'application/json' }).end(JSON.stringify(body));
  }
}

/** A server on loopback that each test finds blank. */
export function useReceiver(): Receiver {
  const receiver = new Receiver();
  const server = createServer((request, response) => void receiver.serve(request, response));
  server.keepAliveTimeout = 0;
  beforeAll(async () => {
    await once(server.listen(0, '127.0.0.1'), 'listening');
    receiver.url = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
  });
  afterEach(() => {
    server.closeAllConnections();
    receiver.requests = [];
    receiver.handlers.clear();
  });
  afterAll(() => once(server.close(), 'close'));
  return receiver;
}
