import { z } from 'zod';
import { ADMIN, holding } from '../access/access';
import { name } from './fields';
import { route } from './route';
import * as view from './views';
export const workers = {
  name: 'Workers',
  routes: [
    route({
      method: 'GET',
      path: '/api/worker/pools',
      summary: 'List the workers that are alive',
      access: holding('playbook:view'),
      query: z.object({ runtime: name.optional(), status: name.optional() }),
      response: z.object({ items: view.listOf(view.workerPool), count: z.int() }),
      async handle({ query: { runtime, status } }, { workerPools }) {
        const items = (await workerPools.values())
          .filter(
            (pool) => pool.runtime === (runtime ?? pool.runtime) && pool.status === (status ?? pool.status),
          )
          .sort((a, b) => a.name.localeCompare(b.name));
        return { items, count: items.length };
      },
    }),
    ...['POST', 'DELETE'].map((method) =>
      route({
        method,
        path: '/api/worker/pool/deregister',
        summary: 'Take a worker off the list',
        description: 'One that is still alive comes back with its next heartbeat.',
        access: ADMIN,
        body: z.object({ name }),
        response: z.object({ status: z.literal('ok'), name: z.string(), kind: z.literal('worker_pool') }),
        async handle({ body: { name } }, { workerPools }) {
          await workerPools.delete(name);
          return { status: 'ok', name, kind: 'worker_pool' };
        },
      }),
    ),
  ],
};
