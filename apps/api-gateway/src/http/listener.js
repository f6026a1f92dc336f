import { NestFactory } from '@nestjs/core';
import { FastifyAdapter } from '@nestjs/platform-fastify';
import { nestLogger } from '@noetl/platform';
import { GatewayModule } from '../gateway.module';
import { Drain } from './drain';
import { parseBody } from './json-body';
import { RequestLog } from './request-log';
import { Router } from './router';
import { send } from './send';
/** For a request to arrive in full. The answer may take any time. */
const REQUEST_TIMEOUT_MS = 300_000;
const HEADERS = {
  'cache-control': 'no-store',
  'content-security-policy':
    "default-src 'self'; img-src 'self' data:; style-src 'self' 'unsafe-inline'; frame-ancestors 'none'",
  'x-content-type-options': 'nosniff',
};
export async function listen(context, cluster, options) {
  const { host, port, routes, gate } = options;
  const app = await NestFactory.create(GatewayModule.within(context, cluster), adapter(options), {
    logger: nestLogger(context.logger),
    bodyParser: false,
    abortOnError: false,
  });
  // A route keeps the error handler that it finds, so Nest's must be there first.
  await app.init();
  const server = app.getHttpAdapter().getInstance();
  server.addHook('onRequest', (_request, reply, done) => {
    reply.headers(HEADERS);
    done();
  });
  gate(server);
  readBodiesAsJson(server);
  app.get(RequestLog).watch(server);
  app.get(Drain).watch(server);
  app.get(Router).mount(server, routes);
  await app.listen(port, host);
  return { url: await app.getUrl(), close: () => app.close() };
}
function adapter({ maxBodyBytes, trustedProxies }) {
  return new FastifyAdapter({
    bodyLimit: maxBodyBytes,
    trustProxy: trustedProxies,
    requestTimeout: REQUEST_TIMEOUT_MS,
    return503OnClosing: false,
    // A segment that is too long is left to its schema, which can say so.
    routerOptions: { ignoreTrailingSlash: true, maxParamLength: Number.MAX_SAFE_INTEGER },
    frameworkErrors: (_error, _request, reply) =>
      send(reply.code(400), { detail: 'the URL is malformed: check its percent-encoding' }),
  });
}
/** Whatever its content type, as `curl -d` calls JSON a form. It is the gate that stops a forged form. */
function readBodiesAsJson(server) {
  server.removeAllContentTypeParsers();
  server.addContentTypeParser('*', { parseAs: 'buffer' }, (_request, bytes) =>
    Promise.resolve(bytes).then(parseBody),
  );
}
