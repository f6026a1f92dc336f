import { CATALOG, type CatalogEntry } from '@noetl/messaging';
import { z } from 'zod';
import { BULK_TIMEOUT_MS, type Cluster } from '../cluster';
import { catalogReference, name, text, version } from './fields';
import { route, type Feature } from './route';
import * as view from './views';

const typeFilter = z.object({ resource_type: name.optional() });
const entries = z.object({ entries: view.listOf(view.catalogEntry) });

function list({ bus }: Cluster, resource_type: string | undefined): Promise<CatalogEntry[]> {
  return bus.call(CATALOG.list, { resource_type }, BULK_TIMEOUT_MS);
}

export const catalog: Feature = {
  name: 'Catalog',
  routes: [
    route({
      method: 'POST',
      path: '/api/catalog/register',
      summary: 'Check a playbook, and add it as a new version',
      description: 'A playbook with errors is refused with a 400, whose `diagnostics` give their places.',
      body: z.object({
        content: text.describe('YAML or JSON text, plain or base64'),
        resource_type: name.default('Playbook'),
      }),
      response: z.object({
        status: z.literal('success'),
        message: z.string(),
        ...view.catalogEntry.pick({ path: true, version: true, catalog_id: true, kind: true }).shape,
        diagnostics: view.listOf(view.diagnostic).describe('Warnings'),
      }),
      async handle({ body }, { bus }) {
        const entry = await bus.call(CATALOG.register, body, BULK_TIMEOUT_MS);
        const message = `Registered ${entry.path} as version ${entry.version}`;
        return { status: 'success' as const, message, ...entry };
      },
    }),
    route({
      method: 'POST',
      path: '/api/catalog/list',
      summary: 'List every version, newest first',
      body: typeFilter,
      response: entries,
      handle: async ({ body }, cluster) => ({ entries: await list(cluster, body.resource_type) }),
    }),
    route({
      method: 'GET',
      path: '/api/catalog/list/{type}',
      summary: 'List every version of one type',
      params: z.object({ type: name }),
      response: entries,
      handle: async ({ params }, cluster) => ({ entries: await list(cluster, params.type) }),
    }),
    route({
      method: 'GET',
      path: '/api/catalog',
      summary: 'List every version, as `resources`',
      query: typeFilter,
      response: z.object({ resources: view.listOf(view.catalogEntry) }),
      handle: async ({ query }, cluster) => ({ resources: await list(cluster, query.resource_type) }),
    }),
    route({
      method: 'POST',
      path: '/api/catalog/resource',
      summary: 'Get an entry by its id or its path',
      body: catalogReference,
      response: view.catalogEntry,
      handle: ({ body }, { bus }) => bus.call(CATALOG.get, body, BULK_TIMEOUT_MS),
    }),
    route({
      method: 'GET',
      path: '/api/catalog/get/{path*}',
      summary: 'Get an entry by its path',
      params: z.object({ path: name.describe('It may hold slashes') }),
      query: z.object({ version: version.optional() }),
      response: view.catalogEntry,
      handle: ({ params, query }, { bus }) => bus.call(CATALOG.get, { ...params, ...query }, BULK_TIMEOUT_MS),
    }),
  ],
};
