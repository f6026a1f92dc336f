import { randomUUID } from 'node:crypto';
import { z } from 'zod';
import { SIGNED_IN } from '../access/access';
import { frame } from '../http/server-events';
import { clientId } from '../routes/fields';
import { Content, EventStream, Reply, route, type Feature } from '../routes/route';
import { followRequests } from './follow-requests';
import { errorData } from './frames';

export const events: Feature = {
  name: 'Events',
  routes: [
    route({
      method: 'GET',
      path: '/events',
      summary: 'Get the progress and results of your runs as server-sent events',
      access: SIGNED_IN,
      takesTokenInQuery: true,
      query: z.object({
        client_id: clientId.optional().describe('That of an earlier stream, to get what it missed'),
      }),
      response: 'text/event-stream',
      handle({ query: { client_id = randomUUID() }, visitor }, { bus }) {
        const client = { user_id: visitor.user.user_id, client_id };
        return new EventStream((signal) => followRequests(bus, client, signal), errorData);
      },
      // An EventSource cannot see a status.
      refuse({ status, message }) {
        if (status !== 401) return undefined;
        const event = frame({ event: 'error', data: errorData(message, true) });
        return new Reply(new Content('text/event-stream', event));
      },
    }),
  ],
};
