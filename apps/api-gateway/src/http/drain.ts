import { Inject, Injectable, type BeforeApplicationShutdown } from '@nestjs/common';
import type { FastifyInstance } from 'fastify';
import { setMaxListeners } from 'node:events';
import { SETTINGS, type GatewaySettings } from '../settings';

/** A server closes only when its last connection has, so none may linger once the shutdown begins. */
@Injectable()
export class Drain implements BeforeApplicationShutdown {
  readonly #begun = new AbortController();
  readonly signal = this.#begun.signal;

  constructor(@Inject(SETTINGS) private readonly settings: GatewaySettings) {
    // Every open stream listens.
    setMaxListeners(Infinity, this.signal);
  }

  watch(server: FastifyInstance): void {
    server.addHook('onSend', (_request, reply, _payload, done) => {
      if (this.signal.aborted) reply.header('connection', 'close');
      done();
    });
    this.signal.addEventListener('abort', () => {
      setTimeout(() => server.server.closeAllConnections(), this.settings.NOETL_DRAIN_SECONDS * 1000).unref();
    });
  }

  beforeApplicationShutdown(): void {
    this.#begun.abort();
  }
}
