import type { FieldSpec } from '@noetl/runner';

export const END_KINDS = ['postgres', 'duckdb', 'snowflake', 'http', 'file'] as const;

const kind = { type: 'text', choices: END_KINDS, aliases: ['tool', 'type'], doc: 'What it is.' } as const;
const auth = {
  type: 'any',
  aliases: ['credential'],
  doc: "Its credential, written as a task's `auth` is.",
} as const;

const SQL = {
  type: 'text',
  language: 'sql',
  languageFor: (earlier) => (earlier['kind'] === 'snowflake' ? 'snowflake' : 'sql'),
  aliases: ['sql'],
} as const satisfies Omit<FieldSpec, 'doc'>;

const PLACE = {
  database: { type: 'text', doc: "`duckdb`: a database file. Without it, the execution's own database." },
  url: { type: 'text', language: 'url', aliases: ['endpoint'], doc: '`http`: the address.' },
  headers: { type: 'map', doc: '`http`: request headers.' },
  params: { type: 'map', doc: '`http`: query parameters.' },
  path: { type: 'text', doc: '`file`: its path, from the working directory.' },
  format: {
    type: 'text',
    choices: ['csv', 'jsonl', 'parquet'],
    doc: '`file`: needed if the extension does not tell.',
  },
} as const satisfies Record<string, FieldSpec>;

export const SOURCE_FIELDS = {
  kind,
  auth,
  query: { ...SQL, doc: 'The one query that gives the rows.' },
  table: { type: 'text', doc: 'A table to read whole, in place of `query`.' },
  ...PLACE,
  method: { type: 'text', doc: '`http`: `GET` unless given.' },
  body: { type: 'any', aliases: ['payload'], doc: '`http`: the request body.' },
  data_path: { type: 'text', doc: '`http`: the dotted path to the list of records in the response.' },
  encoding: {
    type: 'text',
    doc: 'CSV, JSON Lines: a code page such as `windows-1252`, if it is not Unicode.',
  },
  delimiter: {
    type: 'text',
    doc: 'CSV: what separates the fields. Comma, semicolon, tab and bar are detected.',
  },
  skip_lines: { type: 'number', doc: 'CSV: how many lines stand above the header.' },
  columns: { type: 'list', doc: "CSV: the columns' names, for a file without a header." },
  decimal_mark: { type: 'text', choices: ['.', ','], doc: 'CSV: the mark in numbers for a numeric column.' },
  date_order: {
    type: 'text',
    choices: ['dmy', 'mdy'],
    doc: 'CSV: how to read `01/02/2026` for a date column.',
  },
} as const satisfies Record<string, FieldSpec>;

export const TARGET_FIELDS = {
  kind,
  auth,
  table: { type: 'text', doc: 'The table to write to. It may name its schema.' },
  query: { ...SQL, doc: 'A statement to run for each row, with a `%s` for each column. It beats `table`.' },
  key: {
    type: 'any',
    aliases: ['keys'],
    doc: 'The column, or columns, that an `upsert` matches. By default the first.',
  },
  mapping: {
    type: 'map',
    doc: 'The columns to write, each with the source column or dotted field that fills it.',
  },
  ...PLACE,
  method: { type: 'text', doc: '`http`: `POST` unless given.' },
  delimiter: {
    type: 'text',
    doc: 'CSV: what separates the fields of a new file. A comma, or a tab in `.tsv`.',
  },
} as const satisfies Record<string, FieldSpec>;
