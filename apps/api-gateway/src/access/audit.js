import { AUTH } from '@noetl/messaging';
import { pathOf } from '../http/request-path';
const MAX_PATH_LENGTH = 1024;
/** Records an answered request if it is one that matters. The request has not waited for this. */
export function audit(bus, request, status) {
  const { visitor, method } = request;
  const event_type = eventOf(request, status);
  if (!visitor || !event_type) return;
  const path = pathOf(request).slice(0, MAX_PATH_LENGTH);
  const { type, id } = visitor.resource ?? { type: 'route', id: path };
  bus
    .call(AUTH.audit, {
      user_id: visitor.principal?.user_id,
      session_id: visitor.principal?.session_id,
      event_type,
      event_status: event_type === 'access_denied' ? 'denied' : status < 400 ? 'success' : 'failure',
      resource_type: type,
      resource_id: id,
      event_details: { method, path, status },
      client: visitor.arrival.client,
    })
    .catch((error) =>
      bus.log.warn('an audit entry was lost', { event_type, method, path, status, reason: String(error) }),
    );
}
function eventOf({ visitor, routeOptions }, status) {
  const { route } = routeOptions.config;
  // What no rate limit bounds is left out, or anyone could fill the table.
  if (!route || route.access.who === 'anyone' || visitor?.arrival.token === undefined || status === 429) {
    return undefined;
  }
  if (status === 401 || status === 403) return 'access_denied';
  if (visitor.resource?.type === 'secret') return 'secret_read';
  return route.method === 'GET' || route.isUnaudited ? undefined : 'api_write';
}
