import { ServiceError } from '@noetl/messaging';
import { stringifyJson, tryParseJson, type Value } from '@noetl/template';
import type { FastifyInstance, FastifyRequest } from 'fastify';
import type { Visitor } from '../access/visitor';
import type { Route } from '../routes/route';

const RELAYED = 'x-noetl-relayed';

export interface Relayed {
  readonly status: number;
  /** Parsed if it is JSON. */
  readonly body: Value;
}

export type Relay = (method: Route['method'], url: string, body?: unknown) => Promise<Relayed>;

/** Sends a request through the whole listener in a visitor's name: gate, limits and audit log included. */
export function relayFor(server: FastifyInstance, { session }: Visitor): Relay {
  return async (method, url, body) => {
    const { statusCode, payload } = await server.inject({
      method,
      url,
      remoteAddress: session.client.ip,
      headers: {
        'x-session-token': session.token,
        'user-agent': session.client.user_agent,
        [RELAYED]: 'true',
      },
      payload: body === undefined || method === 'GET' ? undefined : stringifyJson(body),
    });
    return { status: statusCode, body: tryParseJson(payload) ?? payload };
  };
}

/** A relay gives its answer whole, so it would hold all of a stream in memory. */
export function refuseIfRelayed({ headers }: FastifyRequest): void {
  if (RELAYED in headers) throw new ServiceError('invalid', 'a stream must be asked for directly');
}
