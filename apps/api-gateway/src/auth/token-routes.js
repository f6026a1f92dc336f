import { AUTH } from '@noetl/messaging';
import { z } from 'zod';
import { SIGNED_IN } from '../access/access';
import { AUTH_TIMEOUT_MS } from '../access/sessions';
import { integer, name } from '../routes/fields';
import { route } from '../routes/route';
import { listOf } from '../routes/views';
import { apiToken, authFeature } from './views';
export const tokenRoutes = authFeature('API tokens', [
  route({
    method: 'POST',
    path: '/api/auth/tokens',
    summary: 'Make an API token for one of your roles',
    access: SIGNED_IN,
    body: z.object({ name, role: name, days: z.number().positive().default(30) }),
    response: apiToken.extend({ token: z.string().describe('Shown this once') }),
    handle: ({ body, visitor }, { bus }) =>
      bus.call(AUTH.createToken, { ...body, ...visitor.session }, AUTH_TIMEOUT_MS),
  }),
  route({
    method: 'GET',
    path: '/api/auth/tokens',
    summary: "List your API tokens, or as an admin everyone's",
    access: SIGNED_IN,
    response: z.object({ items: listOf(apiToken) }),
    handle: async ({ visitor }, { bus }) => ({
      items: await bus.call(AUTH.listTokens, visitor.session, AUTH_TIMEOUT_MS),
    }),
  }),
  route({
    method: 'DELETE',
    path: '/api/auth/tokens/{id}',
    summary: 'Revoke an API token',
    access: SIGNED_IN,
    params: z.object({ id: integer(1) }),
    response: apiToken,
    handle: ({ params, visitor }, { bus }) =>
      bus.call(AUTH.revokeToken, { ...params, ...visitor.session }, AUTH_TIMEOUT_MS),
  }),
]);
