import { ServiceError } from '@noetl/messaging';
import { stringifyJson, tryParseJson } from '@noetl/template';
const RELAYED = 'x-noetl-relayed';
/** Sends a request through the whole listener in a visitor's name: gate, limits and audit log included. */
export function relayFor(server, { session }) {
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
export function refuseIfRelayed({ headers }) {
  if (RELAYED in headers) throw new ServiceError('invalid', 'a stream must be asked for directly');
}
