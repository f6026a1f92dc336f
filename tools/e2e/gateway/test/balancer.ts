import { once } from 'node:events';
import { createServer, request, type Server } from 'node:http';
import type { AddressInfo } from 'node:net';

/** A load balancer on loopback, which sends each request to the next of its targets. */
export class Balancer {
  /** The target of the latest request for each path. */
  readonly served = new Map<string, string>();
  targets: readonly string[] = [];
  readonly #server: Server;
  #turn = 0;

  constructor() {
    this.#server = createServer((incoming, outgoing) => {
      const { method, headers, url: path = '/' } = incoming;
      const target = this.targets[this.#turn++ % this.targets.length]!;
      this.served.set(path.replace(/\?.*/, ''), target);
      const forwarded = request(target, { method, path, headers }, (answer) =>
        answer.pipe(outgoing.writeHead(answer.statusCode!, answer.headers)),
      );
      incoming.pipe(forwarded).on('error', () => outgoing.destroy());
      outgoing.on('close', () => forwarded.destroy());
    });
  }

  /** Gives its URL. */
  async start(): Promise<string> {
    await once(this.#server.listen(0, '127.0.0.1'), 'listening');
    return `http://127.0.0.1:${(this.#server.address() as AddressInfo).port}`;
  }

  stop(): void {
    this.#server.close().closeAllConnections();
  }
}
