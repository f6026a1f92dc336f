import type { FieldSpec } from '@noetl/runner';

/** The fields that mean the same in every SQL kind. */
export const SQL_FIELDS = {
  command: {
    type: 'any',
    language: 'sql',
    aliases: ['commands', 'query', 'queries', 'cmd', 'cmds', 'statement', 'sql'],
    base64Aliases: ['command_b64', 'commands_b64', 'query_b64'],
    doc: 'The SQL to run: statements separated by `;`, or a list of such texts. It beats `table`.',
  },
  params: {
    type: 'any',
    doc: 'Values to bind: a list for `$1`, `$2`, or a map for `:name`.',
  },
  table: {
    type: 'text',
    doc: 'A table to write `rows` to, in place of `command`. It may name its schema.',
  },
  rows: {
    type: 'any',
    aliases: ['row'],
    doc: 'What to write to `table`: a map of column to value, or a list of such maps.',
  },
  key: {
    type: 'any',
    aliases: ['keys'],
    doc: 'The column, or list of columns, by which an `upsert` recognises a row.',
  },
  timeout: {
    type: 'number',
    doc: 'Seconds that all the statements together may take. Without it there is no limit.',
  },
} as const satisfies Record<string, FieldSpec>;
