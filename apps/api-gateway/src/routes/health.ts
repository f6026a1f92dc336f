import { ServiceError } from '@noetl/messaging';
import { z } from 'zod';
import { route, type Feature } from './route';

const OK = { status: 'ok' } as const;
const response = z.object({ status: z.literal('ok') });

export const health: Feature = {
  name: 'Health',
  routes: [
    route({
      method: 'GET',
      path: '/api/health',
      aliases: ['/health', '/livez'],
      summary: 'See that the gateway is alive',
      isProbe: true,
      response,
      handle: () => OK,
    }),
    route({
      method: 'GET',
      path: '/readyz',
      summary: 'See that the gateway can reach NATS',
      isProbe: true,
      response,
      handle(_input, { bus }) {
        if (!bus.isConnected) throw new ServiceError('unavailable', 'NATS is not reachable');
        return OK;
      },
    }),
  ],
};
