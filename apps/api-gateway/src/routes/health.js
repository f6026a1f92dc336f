import { ServiceError } from '@noetl/messaging';
import { z } from 'zod';
import { ANYONE, SIGNED_IN } from '../access/access';
import { Content, route } from './route';
const OK = { status: 'ok' };
const response = z.object({ status: z.literal('ok') });
const liveness = { method: 'GET', summary: 'See that the gateway is alive', isProbe: true };
const readiness = route({
  method: 'GET',
  path: '/readyz',
  summary: 'See that the gateway can reach NATS',
  access: ANYONE,
  isProbe: true,
  response,
  handle(_input, { bus }) {
    if (!bus.isConnected) throw new ServiceError('unavailable', 'NATS is not reachable');
    return OK;
  },
});
export const health = {
  name: 'Health',
  routes: [
    route({
      ...liveness,
      path: '/api/health',
      aliases: ['/health', '/livez'],
      access: SIGNED_IN,
      response,
      handle: () => OK,
    }),
    readiness,
  ],
};
export const publicHealth = {
  name: 'Probes',
  routes: [
    route({
      ...liveness,
      path: '/health',
      aliases: ['/livez'],
      access: ANYONE,
      response: 'text/plain',
      handle: () => new Content('text/plain', 'ok'),
    }),
    readiness,
  ],
};
