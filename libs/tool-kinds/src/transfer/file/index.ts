import { extname, resolve } from 'node:path';
import { ToolError } from '@noetl/runner';
import { optionalText, requiredText, type Connector, type End, type Source, type Target } from '../end';
import { refuseRepeatedNames } from '../rows';
import { inTurn } from './draft';
import { fileFailure } from './text';

const FORMATS: Readonly<Record<string, () => Promise<Connector>>> = {
  csv: async () => ({ ...(await import('./csv-source')), ...(await import('./csv-target')) }),
  jsonl: () => import('./json-lines'),
  parquet: () => import('./parquet'),
};
const OTHER_EXTENSIONS: Readonly<Record<string, string>> = { tsv: 'csv', ndjson: 'jsonl' };

export const read: Source = (end, consume) =>
  withFormat(end, (format, fields) => format.read({ ...end, fields }, consume));

export const write: Target = (end, rows) =>
  withFormat(end, (format, fields) => {
    refuseRepeatedNames(rows.columns);
    const target = { ...end, fields };
    return inTurn(requiredText(target, 'path'), end.signal, () => format.write(target, rows));
  });

/** Gives `work` the file's format, and the end's fields with an absolute path. */
async function withFormat<T>(
  end: End,
  work: (format: Connector, fields: End['fields']) => Promise<T>,
): Promise<T> {
  const written = requiredText(end, 'path');
  if (/^[a-z][a-z\d+]+:\/\//i.test(written)) throw new ToolError('path must be a local file, not a URL');
  const path = resolve(end.host.workingDirectory, written);
  const extension = extname(path).slice(1).toLowerCase();
  const load = FORMATS[optionalText(end, 'format') ?? OTHER_EXTENSIONS[extension] ?? extension];
  if (!load) throw new ToolError(`The name ${written} tells no format; set format to csv, jsonl or parquet`);
  try {
    return await work(await load(), { ...end.fields, path });
  } catch (error) {
    throw fileFailure(error, end.role === 'source' ? `Cannot read ${path}` : `Cannot write ${path}`);
  }
}
