import { z } from 'zod';
import { SIGNED_IN } from '../access/access';
import { mapping, name } from '../routes/fields';
import { route, type Feature } from '../routes/route';

const MAX_QUERY_LENGTH = 65_536;

export const graphql: Feature = {
  name: 'GraphQL',
  routes: [
    route({
      method: 'POST',
      path: '/graphql',
      summary: 'Run a GraphQL query or mutation',
      access: SIGNED_IN,
      holdsSecrets: true,
      isUnaudited: true,
      body: z
        .object({
          query: z.string().max(MAX_QUERY_LENGTH),
          variables: mapping.optional(),
          operationName: name.optional(),
        })
        .meta({ examples: [{ query: '{ health }' }] }),
      response: z.unknown(),
      async handle({ body, relay }) {
        // Loaded on first use, to keep the gateway's start short.
        const { runQuery } = await import('./run-query');
        return runQuery(body, relay);
      },
    }),
  ],
};
