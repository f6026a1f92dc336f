import { CATALOG } from '@noetl/messaging';
import { z } from 'zod';
import { demandOnPath, holding } from '../access/access';
import { BULK_TIMEOUT_MS } from '../cluster';
import { catalogReference, name, text, version } from './fields';
import { route } from './route';
import * as view from './views';
const typeFilter = z.object({ resource_type: name.optional() });
const entries = z.object({ entries: view.listOf(view.catalogEntry) });
async function list(visitor, resource_type, { bus }) {
  const all = await bus.call(CATALOG.list, { resource_type }, BULK_TIMEOUT_MS);
  return all.filter(({ path }) => visitor.may('view', path));
}
async function demandView(visitor, reference, { paths }) {
  demandOnPath(visitor, 'view', await paths.of(reference));
}
export const catalog = {
  name: 'Catalog',
  routes: [
    route({
      method: 'POST',
      path: '/api/catalog/register',
      summary: 'Check a playbook, and add it as a new version',
      description: 'A playbook with errors is refused with a 400, whose `diagnostics` give their places.',
      access: holding('catalog:write'),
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
      async handle({ body, visitor }, { bus }) {
        // Only the orchestrator, which parses the document, knows the path that the caller needs rights on.
        const entry = await bus.call(CATALOG.register, { ...body, caller: visitor.caller }, BULK_TIMEOUT_MS);
        visitor.resource = { type: 'playbook', id: entry.path };
        const message = `Registered ${entry.path} as version ${entry.version}`;
        return { status: 'success', message, ...entry };
      },
    }),
    route({
      method: 'POST',
      path: '/api/catalog/list',
      summary: 'List every version, newest first',
      access: holding('catalog:read'),
      isUnaudited: true,
      body: typeFilter,
      response: entries,
      handle: async ({ body, visitor }, cluster) => ({
        entries: await list(visitor, body.resource_type, cluster),
      }),
    }),
    route({
      method: 'GET',
      path: '/api/catalog/list/{type}',
      summary: 'List every version of one type',
      access: holding('catalog:read'),
      params: z.object({ type: name }),
      response: entries,
      handle: async ({ params, visitor }, cluster) => ({
        entries: await list(visitor, params.type, cluster),
      }),
    }),
    route({
      method: 'GET',
      path: '/api/catalog',
      summary: 'List every version, as `resources`',
      access: holding('catalog:read'),
      query: typeFilter,
      response: z.object({ resources: view.listOf(view.catalogEntry) }),
      handle: async ({ query, visitor }, cluster) => ({
        resources: await list(visitor, query.resource_type, cluster),
      }),
    }),
    route({
      method: 'POST',
      path: '/api/catalog/resource',
      summary: 'Get an entry by its id or its path',
      access: {
        who: 'user',
        needs: 'catalog:read',
        check: ({ visitor, body }, cluster) => demandView(visitor, body, cluster),
      },
      isUnaudited: true,
      body: catalogReference,
      response: view.catalogEntry,
      handle: ({ body }, { bus }) => bus.call(CATALOG.get, body, BULK_TIMEOUT_MS),
    }),
    route({
      method: 'GET',
      path: '/api/catalog/get/{path*}',
      summary: 'Get an entry by its path',
      access: {
        who: 'user',
        needs: 'catalog:read',
        check: ({ visitor, params }, cluster) => demandView(visitor, params, cluster),
      },
      params: z.object({ path: name.describe('It may hold slashes') }),
      query: z.object({ version: version.optional() }),
      response: view.catalogEntry,
      handle: ({ params, query }, { bus }) => bus.call(CATALOG.get, { ...params, ...query }, BULK_TIMEOUT_MS),
    }),
  ],
};
