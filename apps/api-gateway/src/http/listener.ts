import { NestFactory } from '@nestjs/core';
import { FastifyAdapter, type NestFastifyApplication } from '@nestjs/platform-fastify';
import { nestLogger, type ServiceContext } from '@noetl/platform';
import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import type { Cluster } from '../cluster';
import { GatewayModule } from '../gateway.module';
import { measureRequests } from '../metrics/measure-requests';
import type { Route } from '../routes/route';
import type { GatewaySettings } from '../settings';
import { Drain } from './drain';
import { parseBody } from './json-body';
import { RequestLog } from './request-log';
import { Router } from './router';
import { send } from './send';

/** Adds the hooks that see each request before its body is read, and give it its `visitor` or refuse it. */
export type Gate = (server: FastifyInstance) => void;

export interface ListenerOptions {
  readonly host: string;
  readonly port: number;
  readonly routes: readonly Route[];
  readonly gate: Gate;
  readonly maxBodyBytes: number;
  /** The addresses and networks whose `X-Forwarded-For` is believed. */
  readonly trustedProxies?: string[];
}

export interface Listener {
  readonly url: string;
  /** Ends the streams, and lets other requests finish. */
  close(): Promise<void>;
}

/** For a request to arrive in full. The answer may take any time. */
const REQUEST_TIMEOUT_MS = 300_000;

const HEADERS = {
  'cache-control': 'no-store',
  'content-security-policy':
    "default-src 'self'; img-src 'self' data:; style-src 'self' 'unsafe-inline'; frame-ancestors 'none'",
  'x-content-type-options': 'nosniff',
};

export async function listen(
  context: ServiceContext<GatewaySettings>,
  cluster: Cluster,
  options: ListenerOptions,
): Promise<Listener> {
  const { host, port, routes, gate } = options;
  const app = await NestFactory.create<NestFastifyApplication>(
    GatewayModule.within(context, cluster),
    adapter(options),
    {
      logger: nestLogger(context.logger),
      bodyParser: false,
      abortOnError: false,
    },
  );
  // A route keeps the error handler that it finds, so Nest's must be there first.
  await app.init();

  const server: FastifyInstance = app.getHttpAdapter().getInstance();
  server.addHook('onRequest', (_request, reply, done) => {
    reply.headers(HEADERS);
    done();
  });
  measureRequests(server);
  gate(server);
  readBodiesAsJson(server);
  app.get(RequestLog).watch(server);
  app.get(Drain).watch(server);
  app.get(Router).mount(server, routes);

  await app.listen(port, host);
  return { url: await app.getUrl(), close: () => app.close() };
}

function adapter({ maxBodyBytes, trustedProxies }: ListenerOptions): FastifyAdapter {
  return new FastifyAdapter({
    bodyLimit: maxBodyBytes,
    trustProxy: trustedProxies,
    requestTimeout: REQUEST_TIMEOUT_MS,
    return503OnClosing: false,
    skipMiddie: true,
    // A segment that is too long is left to its schema, which can say so.
    routerOptions: { ignoreTrailingSlash: true, maxParamLength: Number.MAX_SAFE_INTEGER },
    frameworkErrors: (_error: Error, _request: FastifyRequest, reply: FastifyReply) =>
      send(reply.code(400), { detail: 'the URL is malformed: check its percent-encoding' }),
  });
}

/** Whatever its content type, as `curl -d` calls JSON a form. It is the gate that stops a forged form. */
function readBodiesAsJson(server: FastifyInstance): void {
  server.removeAllContentTypeParsers();
  server.addContentTypeParser(
    '*',
    { parseAs: 'buffer' },
    ({ routeOptions }: FastifyRequest, bytes: Buffer) =>
      routeOptions.config.route?.rawBodyBytes
        ? Promise.resolve(bytes)
        : Promise.resolve(bytes).then(parseBody),
  );
}
