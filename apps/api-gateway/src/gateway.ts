import type { RunningService, ServiceContext } from '@noetl/platform';
import { listen } from './http/listener';
import { trustGuard } from './http/trust';
import { ROUTES } from './routes';
import type { GatewaySettings } from './settings';

export interface RunningGateway extends RunningService {
  readonly details: { readonly api_url: string };
}

/** Does not wait for NATS: a 503 tells a client more than a refused connection. */
export async function startGateway(context: ServiceContext<GatewaySettings>): Promise<RunningGateway> {
  const { NOETL_HOST: host, NOETL_PORT: port, NOETL_SERVICE_TOKEN: token } = context.settings;
  const api = await listen(context, { host, port, routes: ROUTES, guard: trustGuard(token) });
  return { details: { api_url: api.url }, isReady: () => true, stop: () => api.close() };
}
