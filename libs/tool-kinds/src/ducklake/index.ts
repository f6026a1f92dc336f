import type { ToolKind } from '@noetl/runner';
import { SQL_FIELDS } from '../sql/fields';

const { command, params, timeout } = SQL_FIELDS;

export const ducklakeKind: ToolKind = {
  spec: {
    name: 'ducklake',
    summary: 'Runs SQL in DuckDB on a DuckLake, whose catalog is in Postgres.',
    source: 'command',
    fields: {
      command: { ...command, doc: 'The SQL to run: statements separated by `;`, or a list of such texts.' },
      params,
      catalog_name: { type: 'text', doc: 'The name under which the lake is attached.' },
      data_path: { type: 'text', doc: "The folder or bucket URL of the lake's Parquet files." },
      catalog_connection: {
        type: 'text',
        doc: "The catalog's database, as a URL or `key=value` pairs. It beats a Postgres credential in `auth`.",
      },
      use_catalog: { type: 'boolean', default: true, doc: "Whether a table's bare name is one in the lake." },
      timeout,
    },
    requires: [['command'], ['catalog_name'], ['data_path']],
  },
  open: async (host) => new (await import('./ducklake-tool')).DuckLakeTool(host),
};
