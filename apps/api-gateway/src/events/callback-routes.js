import { callbackFor, REQUESTS, ServiceError } from '@noetl/messaging';
import { z } from 'zod';
import { SERVICE } from '../access/access';
import { id, name, text } from '../routes/fields';
import { Reply, route } from '../routes/route';
const UNKNOWN = 'no request waits under this request_id';
const value = z.custom().optional();
const origin = z.object({ request_id: name, execution_id: id.optional(), step: name.optional() });
function deliver({ bus }, callback) {
  return bus.call(callbackFor(callback.request_id), callback);
}
const routes = [
  route({
    method: 'POST',
    path: '/api/internal/callback',
    summary: 'Answer a request that waits for a playbook',
    access: SERVICE,
    body: origin.extend({ status: name.default('success'), data: value }),
    response: z.object({ delivered: z.boolean(), message: z.string() }),
    async handle({ body }, cluster) {
      const delivered = (await deliver(cluster, body)) !== 'unknown';
      return { delivered, message: delivered ? 'Delivered' : UNKNOWN };
    },
  }),
  route({
    method: 'POST',
    path: '/api/internal/callback/async',
    summary: "Send a playbook's result to its client's event stream",
    description: 'The status is 202 if the client is not connected, and the result is kept for it.',
    access: SERVICE,
    body: origin.extend({
      status: name.default('COMPLETED'),
      data: value,
      error: z.object({ code: z.int().optional(), message: text, data: value }).optional(),
    }),
    response: z.object({
      status: z.enum(['delivered', 'queued']),
      clientDisconnected: z.boolean().optional(),
    }),
    async handle({ body }, cluster) {
      const status = await deliver(cluster, body);
      if (status === 'unknown') throw new ServiceError('not_found', UNKNOWN);
      return status === 'queued'
        ? new Reply({ status, clientDisconnected: true }, { status: 202 })
        : { status };
    },
  }),
  route({
    method: 'POST',
    path: '/api/internal/progress',
    summary: "Send a playbook's progress to its client's event stream",
    access: SERVICE,
    body: origin.extend({ message: text.optional(), progress: z.number().optional() }),
    response: z.object({ status: z.literal('sent') }),
    async handle({ body }, { bus }) {
      if ((await bus.call(REQUESTS.progress, body)) === 'unknown')
        throw new ServiceError('not_found', UNKNOWN);
      return { status: 'sent' };
    },
  }),
];
export const callbacks = {
  name: 'Callbacks',
  routes: routes.map((definition) => ({ ...definition, holdsSecrets: true, isUnaudited: true })),
};
