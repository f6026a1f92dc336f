import { Catch, HttpException, Inject, type ArgumentsHost, type ExceptionFilter } from '@nestjs/common';
import { ServiceError, type ServiceErrorKind } from '@noetl/messaging';
import type { FastifyReply, FastifyRequest } from 'fastify';
import { SETTINGS, type GatewaySettings } from '../settings';
import { MalformedRequest } from './malformed-request';
import { RequestLog } from './request-log';
import { sendJson } from './send-json';

const STATUS: Record<ServiceErrorKind, number> = {
  invalid: 400,
  unauthenticated: 401,
  forbidden: 403,
  not_found: 404,
  too_large: 413,
  internal: 500,
  unavailable: 503,
};

interface Refusal {
  readonly status: number;
  readonly detail: unknown;
  readonly diagnostics?: unknown;
}

/** The one place where an error becomes an answer. */
@Catch()
export class ErrorFilter implements ExceptionFilter<unknown> {
  constructor(
    @Inject(RequestLog) private readonly log: RequestLog,
    @Inject(SETTINGS) private readonly settings: GatewaySettings,
  ) {}

  catch(error: unknown, host: ArgumentsHost): void {
    const http = host.switchToHttp();
    const reply = http.getResponse<FastifyReply>();
    const { status, ...body } = this.#refusalFor(error);
    this.log.failed(http.getRequest<FastifyRequest>(), status, error);

    if (status === 401) reply.header('www-authenticate', 'Bearer');
    if (status === 503) reply.header('retry-after', '1');
    // Fastify would hang up, and a client that is still sending would see a reset instead of the reason.
    if (status === 413) reply.removeHeader('connection');
    sendJson(reply.code(status), body);
  }

  #refusalFor(error: unknown): Refusal {
    if (error instanceof MalformedRequest) return { status: 422, detail: error.faults };
    if (error instanceof ServiceError) {
      const { diagnostics } = (error.details ?? {}) as Pick<Refusal, 'diagnostics'>;
      return { status: STATUS[error.kind], detail: error.message, diagnostics };
    }
    if (error instanceof HttpException && error.getStatus() < 500) {
      return { status: error.getStatus(), detail: this.#explain(error) };
    }
    return { status: 500, detail: "an internal error occurred; the gateway's log has its cause" };
  }

  #explain(error: HttpException): string {
    switch (error.getStatus()) {
      case 404:
        return 'no route has this method and path; /docs lists them all';
      case 413:
        return `the body is larger than the limit of ${this.settings.NOETL_MAX_BODY_BYTES} bytes (NOETL_MAX_BODY_BYTES)`;
      case 415:
        return 'the Content-Type header is malformed; send application/json';
      default:
        return error.message;
    }
  }
}
