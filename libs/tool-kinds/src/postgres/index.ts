import type { ToolKind } from '@noetl/runner';
import { SQL_FIELDS } from '../sql/fields';

export const postgresKind: ToolKind = {
  spec: {
    name: 'postgres',
    summary: 'Runs SQL on a PostgreSQL server, or writes rows to one of its tables.',
    source: 'command',
    databaseHeavy: true,
    requires: [['command', 'table']],
    fields: {
      ...SQL_FIELDS,
      mode: {
        type: 'text',
        choices: ['insert', 'append', 'upsert'],
        default: 'insert',
        lenient: true,
        doc: 'How `rows` are written. `insert` and `append` add them; `upsert` updates those whose `key` exists.',
      },
      once: {
        type: 'boolean',
        default: false,
        doc: 'Runs in one transaction with a receipt, so that a task which is delivered again takes effect only once.',
      },
      db_host: { type: 'text', doc: "The server's host or socket folder, in place of the credential's." },
      db_port: { type: 'number', doc: "The server's port, in place of the credential's." },
      db_user: { type: 'text', doc: "The user to log in as, in place of the credential's." },
      db_password: { type: 'text', doc: "The user's password, in place of the credential's." },
      db_name: { type: 'text', doc: "The database, in place of the credential's." },
      db_conn_string: {
        type: 'text',
        doc: 'A `postgresql://` URL or a `host=… user=…` string, in place of the whole credential.',
      },
      pool: {
        type: 'map',
        doc: 'A connection pool of its own: `name`, `min_size`, `max_size`, `max_waiting`, `timeout`.',
      },
    },
  },
  open: async (host) => new (await import('./postgres-tool')).PostgresTool(host),
};
