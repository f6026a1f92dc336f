import type { ToolKind } from '@noetl/runner';
import { SQL_FIELDS } from '../sql/fields';

export const snowflakeKind: ToolKind = {
  spec: {
    name: 'snowflake',
    summary: 'Runs SQL on Snowflake, through its SQL API.',
    source: 'command',
    databaseHeavy: true,
    requires: [['command']],
    fields: {
      command: {
        ...SQL_FIELDS.command,
        language: 'snowflake',
        doc: 'The SQL to run: statements separated by `;`, or a list of such texts.',
      },
      params: { type: 'any', doc: 'Values to bind: a list with one for each `?`, or a map for `:name`.' },
      timeout: SQL_FIELDS.timeout,
    },
  },
  open: async (host) => new (await import('./snowflake-tool')).SnowflakeTool(host),
};
