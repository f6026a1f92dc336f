import { CREDENTIALS } from '@noetl/messaging';
import { z } from 'zod';
import { BULK_TIMEOUT_MS } from '../cluster';
import { flag, mapping, name, text } from './fields';
import { route, type Feature } from './route';
import * as view from './views';

const keyParams = z.object({ key: name.describe('A name or an id') });

const tags = z
  .preprocess(
    (value) => (typeof value === 'string' ? value.split(',').flatMap((tag) => tag.trim() || []) : value),
    z.array(text),
  )
  .describe('A list, or text with commas');

const routes = [
  route({
    method: 'POST',
    path: '/api/credentials',
    summary: 'Add a credential, or replace the one with its name',
    body: z.object({
      name,
      type: name.optional().describe('`generic` unless given'),
      credential_type: name.optional().describe('Another name for `type`'),
      data: mapping,
      meta: mapping.optional(),
      tags: tags.optional(),
      description: text.optional(),
    }),
    response: view.credential,
    handle: ({ body: { type, credential_type, ...rest } }, { bus }) =>
      bus.call(CREDENTIALS.save, { ...rest, type: type ?? credential_type ?? 'generic' }),
  }),
  route({
    method: 'GET',
    path: '/api/credentials',
    summary: 'List credentials, without their data',
    query: z.object({ type: name.optional(), q: text.optional().describe('Text to search for') }),
    response: z.object({
      items: view.listOf(view.credential),
      filter: z.object({ type: z.string().nullable(), q: z.string().nullable() }),
    }),
    handle: async ({ query }, { bus }) => ({
      items: await bus.call(CREDENTIALS.list, query),
      filter: { type: query.type ?? null, q: query.q ?? null },
    }),
  }),
  route({
    method: 'GET',
    path: '/api/credentials/{key}',
    summary: 'Get a credential',
    params: keyParams,
    query: z.object({ include_data: flag.default(false).describe('Give its secrets too') }),
    response: view.credential,
    handle: ({ params, query }, { bus }) => bus.call(CREDENTIALS.get, { ...params, ...query }),
  }),
  route({
    method: 'DELETE',
    path: '/api/credentials/{key}',
    summary: 'Delete a credential',
    params: keyParams,
    response: z.object({ message: z.string(), id: view.id, name: z.string() }),
    async handle({ params }, { bus }) {
      const deleted = await bus.call(CREDENTIALS.delete, params);
      return { message: `Deleted the credential ${deleted.name}`, ...deleted };
    },
  }),
  route({
    method: 'POST',
    path: '/api/credentials/rotate',
    summary: 'Encrypt every credential under the current key',
    response: z.object({ rotated: z.int(), total: z.int() }),
    handle: (_input, { bus }) => bus.call(CREDENTIALS.rotate, {}, BULK_TIMEOUT_MS),
  }),
];

export const credentials: Feature = {
  name: 'Credentials',
  routes: routes.map((definition) => ({ ...definition, holdsSecrets: true })),
};
