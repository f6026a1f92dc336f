import { Catch, HttpException, Inject, type ArgumentsHost, type ExceptionFilter } from '@nestjs/common';
import { ServiceError, type ServiceErrorKind } from '@noetl/messaging';
import type { FastifyReply, FastifyRequest } from 'fastify';
import { SessionRequired } from '../access/visitor';
import { TooManyRequests } from '../limits/rate-limits';
import { Content, type Refusal } from '../routes/route';
import { SETTINGS, type GatewaySettings } from '../settings';
import { MalformedRequest } from './malformed-request';
import { RequestLog } from './request-log';
import { send } from './send';

const STATUS: Record<ServiceErrorKind, number> = {
  invalid: 400,
  unauthenticated: 401,
  forbidden: 403,
  not_found: 404,
  too_large: 413,
  internal: 500,
  unavailable: 503,
};

/** The one place where an error becomes an answer. */
@Catch()
export class ErrorFilter implements ExceptionFilter<unknown> {
  constructor(
    @Inject(RequestLog) private readonly log: RequestLog,
    @Inject(SETTINGS) private readonly settings: GatewaySettings,
  ) {}

  catch(error: unknown, host: ArgumentsHost): void {
    const http = host.switchToHttp();
    const request = http.getRequest<FastifyRequest>();
    const reply = http.getResponse<FastifyReply>();
    const refusal = this.#refusalFor(error, request);
    const { status, message, body } = refusal;
    request.refusedWith = status;
    this.log.failed(request, status, error);

    if (status === 401) reply.header('www-authenticate', 'Bearer');
    if (status === 503) reply.header('retry-after', '1');
    if (error instanceof TooManyRequests) reply.header('retry-after', error.retryAfterSeconds);
    // Fastify would hang up, and a client that is still sending would see a reset instead of the reason.
    if (status === 413) reply.removeHeader('connection');

    const usual = error instanceof SessionRequired ? new Content('text/plain', message) : body;
    send(reply.code(status), request.routeOptions.config.route?.refuse?.(refusal) ?? usual);
  }

  #refusalFor(error: unknown, request: FastifyRequest): Refusal {
    if (error instanceof MalformedRequest) {
      const message = error.faults.map(({ loc, msg }) => `${loc.join('.')}: ${msg}`).join('; ');
      return { status: 422, message, body: { detail: error.faults } };
    }
    if (error instanceof ServiceError) {
      const { diagnostics } = (error.details ?? {}) as { diagnostics?: unknown };
      return refusal(STATUS[error.kind], error.message, diagnostics);
    }
    if (error instanceof TooManyRequests) return refusal(429, error.message);
    if (error instanceof HttpException && error.getStatus() < 500) {
      return refusal(error.getStatus(), this.#explain(error, request));
    }
    return refusal(500, "an internal error occurred; the gateway's log has its cause");
  }

  #explain(error: HttpException, { routeOptions: { bodyLimit } }: FastifyRequest): string {
    switch (error.getStatus()) {
      case 404:
        return 'no route has this method and path; /docs lists them all';
      case 413: {
        const setting = bodyLimit === this.settings.NOETL_MAX_BODY_BYTES ? ' (NOETL_MAX_BODY_BYTES)' : '';
        return `the body is larger than the limit of ${bodyLimit} bytes${setting}`;
      }
      case 415:
        return 'the Content-Type header is malformed; send application/json';
      default:
        return error.message;
    }
  }
}

function refusal(status: number, message: string, diagnostics?: unknown): Refusal {
  return { status, message, body: { detail: message, diagnostics } };
}
