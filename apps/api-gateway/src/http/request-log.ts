import { Inject, Injectable } from '@nestjs/common';
import { Logger } from '@noetl/platform';
import type { FastifyInstance, FastifyRequest } from 'fastify';
import { SETTINGS, type GatewaySettings } from '../settings';
import { pathOf } from './request-path';

/** Logs what is known about a request, but not what it holds. */
@Injectable()
export class RequestLog {
  constructor(
    @Inject(Logger) private readonly logger: Logger,
    @Inject(SETTINGS) private readonly settings: GatewaySettings,
  ) {}

  watch(server: FastifyInstance): void {
    server.addHook('onResponse', (request, { statusCode: status, elapsedTime }, done) => {
      this.logger.debug('a request was answered', {
        ...metadata(request),
        status,
        ms: Math.round(elapsedTime),
      });
      done();
    });
  }

  failed(request: FastifyRequest, status: number, error: unknown): void {
    const payload = this.#preview(request);
    const fields = { ...metadata(request), status, payload };
    if (status === 500) this.logger.error('a request failed', { ...fields, error });
    else if (status === 503)
      this.logger.warn('a request could not be served', { ...fields, reason: String(error) });
    else if (payload !== undefined) this.logger.warn('a request was refused', fields);
  }

  /** The logger masks it and cuts it short. A request that matched no route may have been meant for any. */
  #preview({ body, routeOptions }: FastifyRequest): unknown {
    const { route } = routeOptions.config;
    return this.settings.NOETL_LOG_INCLUDE_PAYLOAD_ON_ERROR && route && !route.holdsSecrets
      ? body
      : undefined;
  }
}

function metadata(request: FastifyRequest): object {
  const { method, headers } = request;
  return {
    method,
    path: pathOf(request),
    content_type: headers['content-type'],
    content_length: headers['content-length'],
  };
}
