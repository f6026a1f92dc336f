import { DATABASE } from '@noetl/messaging';
import { z } from 'zod';
import { ADMIN } from '../access/access';
import { name, text } from './fields';
import { route } from './route';
import * as view from './views';
const SQL_TIMEOUT_MS = 5 * 60_000;
const schemaReport = z.object({ status: z.literal('ok'), tables: view.listOf(z.string()) });
const statement = z
  .object({
    query: text.min(1).optional(),
    procedure: text.min(1).optional(),
    parameters: z
      .custom((value) => typeof value === 'object', 'expected a list or an object')
      .meta({ type: ['array', 'object'] })
      .optional(),
    schema: name.optional(),
    database: name.optional(),
    credential: name.optional().describe('Without one, the statement runs on the system database'),
    // If it were ignored like other unknown fields, the statement would run on the wrong database.
    connection_string: z.never('is not accepted: save a credential, and give its name').optional(),
  })
  .refine(({ query, procedure }) => (query ?? procedure) !== undefined, 'give either query or procedure')
  .meta({ examples: [{ query: 'SELECT count(*) FROM noetl.event' }] });
export const database = {
  name: 'Database',
  routes: [
    route({
      method: 'POST',
      path: '/api/postgres/execute',
      summary: 'Run SQL',
      description: 'An error in the SQL is a 200 whose `status` is `error`.',
      access: ADMIN,
      body: statement,
      response: z.object({
        status: z.enum(['ok', 'error']),
        result: view.listOf(z.unknown()).nullable().describe('An object for each row'),
        error: z.string().nullable(),
      }),
      handle: ({ body }, { bus }) => bus.call(DATABASE.execute, body, SQL_TIMEOUT_MS),
    }),
    route({
      method: 'POST',
      path: '/api/db/init',
      summary: 'Bring the system tables up to date',
      access: ADMIN,
      response: schemaReport,
      async handle(_input, { bus }) {
        const { tables } = await bus.call(DATABASE.init, {}, SQL_TIMEOUT_MS);
        return { status: 'ok', tables };
      },
    }),
    route({
      method: 'GET',
      path: '/api/db/validate',
      summary: 'Check that the system tables exist',
      access: ADMIN,
      response: schemaReport.extend({ valid: z.boolean(), missing: view.listOf(z.string()) }),
      async handle(_input, { bus }) {
        const { tables, missing } = await bus.call(DATABASE.validate, {});
        return { status: 'ok', valid: missing.length === 0, tables, missing };
      },
    }),
  ],
};
