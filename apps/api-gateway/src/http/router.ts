import { Inject, Injectable } from '@nestjs/common';
import { Logger } from '@noetl/platform';
import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import { Cluster } from '../cluster';
import { Content, EventStream, pathsOf, WithHeaders, type Route } from '../routes/route';
import { Drain } from './drain';
import { readInput } from './input';
import { pathOf } from './request-path';
import { sendJson } from './send-json';
import { sendEvents } from './server-events';

declare module 'fastify' {
  interface FastifyContextConfig {
    /** Absent if no route matched. */
    readonly route?: Route;
  }
}

const SEGMENT = /\{(\w+)\}/g;
const REST = /\{(\w+)\*\}$/;

/** Serves a route table on a listener. */
@Injectable()
export class Router {
  constructor(
    @Inject(Cluster) private readonly cluster: Cluster,
    @Inject(Drain) private readonly drain: Drain,
    @Inject(Logger) private readonly logger: Logger,
  ) {}

  mount(server: FastifyInstance, routes: readonly Route[]): void {
    for (const route of routes) {
      for (const path of pathsOf(route)) {
        const [, restName] = REST.exec(path) ?? [];
        server.route<{ Params: Record<string, string> }>({
          method: route.method,
          url: path.replace(SEGMENT, ':$1').replace(REST, '*'),
          config: { route },
          handler: async (request, reply) => {
            const { query, headers, body } = request;
            const params = restName ? { ...request.params, [restName]: request.params['*'] } : request.params;
            const input = readInput(route, { path: pathOf(request), params, query, headers, body });
            await this.#send(await route.handle(input, this.cluster), request, reply);
            return reply;
          },
        });
      }
    }
  }

  async #send(answer: unknown, request: FastifyRequest, reply: FastifyReply): Promise<void> {
    if (answer instanceof EventStream) {
      await sendEvents(reply, answer, this.drain.signal).catch((error: unknown) =>
        this.logger.warn('a stream broke off', { path: pathOf(request), error }),
      );
    } else if (answer instanceof Content) {
      reply.type(`${answer.mediaType}; charset=utf-8`).send(answer.data);
    } else if (answer instanceof WithHeaders) {
      sendJson(reply.headers(answer.headers), answer.body);
    } else {
      sendJson(reply, answer);
    }
  }
}
