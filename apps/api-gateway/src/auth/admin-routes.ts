import { AUTH, ServiceError } from '@noetl/messaging';
import { z } from 'zod';
import { ADMIN } from '../access/access';
import { AUTH_TIMEOUT_MS } from '../access/sessions';
import { namesLoopback } from '../http/loopback';
import { id, integer } from '../routes/fields';
import { route } from '../routes/route';
import { listOf } from '../routes/views';
import { LOCAL_LOGIN_PATH } from './browser-login';
import { auditEntry, authFeature } from './views';

const BOOTSTRAP_TIMEOUT_MS = 5 * 60_000;

export const adminRoutes = authFeature('Administration', [
  route({
    method: 'GET',
    path: '/api/auth/audit',
    summary: 'Read the audit log, newest first',
    access: ADMIN,
    query: z.object({
      before: id.optional().describe('Only entries older than this `log_id`'),
      limit: integer(1, 1000).default(100),
    }),
    response: z.object({ items: listOf(auditEntry) }),
    handle: async ({ query }, { bus }) => ({ items: await bus.call(AUTH.auditLog, query) }),
  }),
  route({
    method: 'POST',
    path: '/api/auth/bootstrap',
    summary: 'Register the system credentials and playbooks, and provision the auth schema',
    access: ADMIN,
    isUnaudited: false,
    response: z.object({ registered: listOf(z.string()), unchanged: listOf(z.string()) }),
    handle: (_input, { bus }) => bus.call(AUTH.bootstrap, {}, BOOTSTRAP_TIMEOUT_MS),
  }),
]);

export const localLink = authFeature('Local admin', [
  route({
    method: 'POST',
    path: '/api/auth/local-link',
    summary: 'Make a one-time link that signs in the local admin',
    description: 'Only while no identity provider is configured.',
    access: ADMIN,
    response: z.object({ url: z.string() }),
    async handle(_input, { bus, site }) {
      const url = new URL(LOCAL_LOGIN_PATH, site.origin);
      if (!namesLoopback(url.host)) {
        throw new ServiceError(
          'invalid',
          'the link works only if the public listener has a loopback address',
        );
      }
      const { code } = await bus.call(AUTH.localAdminCode, {}, AUTH_TIMEOUT_MS);
      url.searchParams.set('code', code);
      return { url: url.href };
    },
  }),
]);
