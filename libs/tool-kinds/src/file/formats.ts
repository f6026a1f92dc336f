import { extname } from 'node:path';
import { ToolError } from '@noetl/runner';
import { ownValue, stringifyJson, type Value } from '@noetl/template';
import { stringify as stringifyYaml } from 'yaml';
import { parseHeader, toCsv } from './csv';

/** The ends of a file that is being appended to. */
export interface Existing {
  readonly start: string;
  readonly endsInLineBreak: boolean;
}

export type Format = 'json' | 'jsonl' | 'csv' | 'yaml' | 'text';

const WRITERS: Readonly<Record<Format, (value: Value, existing?: Existing) => string>> = {
  json: (value) => `${stringifyJson(value, 2)}\n`,
  jsonl: (value) =>
    (Array.isArray(value) ? value : [value]).map((item) => `${stringifyJson(item)}\n`).join(''),
  csv: (value, existing) => toCsv(value, existing && parseHeader(existing.start)),
  // Quoting for YAML 1.1 too keeps text such as `no` from turning into a boolean in older readers.
  yaml: (value, existing) =>
    (existing ? '---\n' : '') + stringifyYaml(value, { compat: 'yaml-1.1', aliasDuplicateObjects: false }),
  text: (value) => `${stringifyJson(value)}\n`,
};

const EXTENSIONS: Readonly<Record<string, Format>> = {
  '.json': 'json',
  '.jsonl': 'jsonl',
  '.ndjson': 'jsonl',
  '.csv': 'csv',
  '.yaml': 'yaml',
  '.yml': 'yaml',
};

export function formatOf(path: string): Format {
  return ownValue(EXTENSIONS, extname(path).toLowerCase()) ?? 'text';
}

/** A whole file. Text is taken to be in the format already. */
export function fileText(value: Value, format: Format): string {
  return typeof value === 'string' ? value : WRITERS[format](value);
}

/** What to add to a file. In any format but `text`, it starts on a line of its own. */
export function appendedText(value: Value, format: Format, existing: Existing | undefined): string {
  if (format === 'json') throw new ToolError('A JSON file holds one value; to append, use format: jsonl');
  const lineBreak = format !== 'text' && existing && !existing.endsInLineBreak ? '\n' : '';
  return lineBreak + (typeof value === 'string' ? value : WRITERS[format](value, existing));
}
