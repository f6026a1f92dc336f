import { CREDENTIALS, type Bus, type CredentialView } from '@noetl/messaging';
import { z } from 'zod';
import { ADMIN, demandAdmin, holding } from '../access/access';
import type { Visitor } from '../access/visitor';
import { BULK_TIMEOUT_MS } from '../cluster';
import { flag, mapping, name, text } from './fields';
import { unlessNotFound } from './not-found';
import { route, type Feature } from './route';
import * as view from './views';

const keyParams = z.object({ key: name.describe('A name or an id') });

const tags = z
  .preprocess(
    (value) => (typeof value === 'string' ? value.split(',').flatMap((tag) => tag.trim() || []) : value),
    z.array(text),
  )
  .describe('A list, or text with commas');

/** The system playbooks reach the auth tables with these. */
function isSystem({ tags = [] }: { tags?: readonly string[] } = {}): boolean {
  return tags.includes('system');
}

function demandAdminIfSystem(visitor: Visitor, credential?: { tags?: readonly string[] }): void {
  if (isSystem(credential)) demandAdmin(visitor, 'use a credential that is tagged "system"');
}

function lookUp(bus: Bus, key: string): Promise<CredentialView> {
  return bus.call(CREDENTIALS.get, { key, include_data: false });
}

/** For anyone but an admin it is the id of the credential that was checked, as a name may pass to another. */
async function keyToDelete(visitor: Visitor, key: string, bus: Bus): Promise<string> {
  if (visitor.isAdmin) return key;
  const credential = await lookUp(bus, key);
  demandAdminIfSystem(visitor, credential);
  return credential.id;
}

const routes = [
  route({
    method: 'POST',
    path: '/api/credentials',
    summary: 'Add a credential, or replace the one with its name',
    access: {
      who: 'user',
      needs: 'credential:write',
      async check({ visitor, body }, { bus }) {
        visitor.resource = { type: 'credential', id: body.name };
        demandAdminIfSystem(visitor, body);
        if (!visitor.isAdmin) demandAdminIfSystem(visitor, await unlessNotFound(lookUp(bus, body.name)));
      },
    },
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
    access: holding('credential:read'),
    query: z.object({ type: name.optional(), q: text.optional().describe('Text to search for') }),
    response: z.object({
      items: view.listOf(view.credential),
      filter: z.object({ type: z.string().nullable(), q: z.string().nullable() }),
    }),
    handle: async ({ query, visitor }, { bus }) => ({
      items: (await bus.call(CREDENTIALS.list, query)).filter((item) => visitor.isAdmin || !isSystem(item)),
      filter: { type: query.type ?? null, q: query.q ?? null },
    }),
  }),
  route({
    method: 'GET',
    path: '/api/credentials/{key}',
    summary: 'Get a credential',
    access: {
      who: 'user',
      needs: 'credential:read',
      check({ visitor, params, query }) {
        visitor.resource = { type: query.include_data ? 'secret' : 'credential', id: params.key };
        if (query.include_data) demandAdmin(visitor, "see a credential's data");
      },
    },
    params: keyParams,
    query: z.object({ include_data: flag.default(false).describe('Give its secrets too') }),
    response: view.credential,
    async handle({ params, query, visitor }, { bus }) {
      const credential = await bus.call(CREDENTIALS.get, { ...params, ...query });
      demandAdminIfSystem(visitor, credential);
      return credential;
    },
  }),
  route({
    method: 'DELETE',
    path: '/api/credentials/{key}',
    summary: 'Delete a credential',
    access: holding('credential:write'),
    params: keyParams,
    response: z.object({ message: z.string(), id: view.id, name: z.string() }),
    async handle({ params: { key }, visitor }, { bus }) {
      visitor.resource = { type: 'credential', id: key };
      const deleted = await bus.call(CREDENTIALS.delete, { key: await keyToDelete(visitor, key, bus) });
      return { message: `Deleted the credential ${deleted.name}`, ...deleted };
    },
  }),
  route({
    method: 'POST',
    path: '/api/credentials/rotate',
    summary: 'Encrypt every credential under the current key',
    access: ADMIN,
    response: z.object({ rotated: z.int(), total: z.int() }),
    handle: (_input, { bus }) => bus.call(CREDENTIALS.rotate, {}, BULK_TIMEOUT_MS),
  }),
];

export const credentials: Feature = {
  name: 'Credentials',
  routes: routes.map((definition) => ({ ...definition, holdsSecrets: true })),
};
