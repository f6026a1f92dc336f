import { ToolError } from '@noetl/runner';
import { requiredText, type Target } from '../end';
import { namesOf, type Cell } from '../rows';
import { readLayout, writtenDelimiter } from './csv-layout';
import { isAppending, writeLines } from './draft';

/** Rows that are added follow the file's own delimiter and order of columns. */
export const write: Target = async (end, rows) => {
  const path = requiredText(end, 'path');
  const own = namesOf(rows.columns);
  const { delimiter, names } = (await isAppending(end))
    ? await readLayout(end)
    : { delimiter: writtenDelimiter(end) ?? (/\.tsv$/i.test(path) ? '\t' : ','), names: own };
  const missing = own.find((name) => !names.includes(name));
  if (missing !== undefined) throw new ToolError(`${path} has no column "${missing}"`, { kind: 'schema' });

  // Quotes tell empty text from NULL. Around any usual delimiter, they let a reader detect the right one.
  const field = (cell: Cell = null): string =>
    cell !== null && (/^\s*$|["\r\n,;\t|]/.test(cell) || cell.includes(delimiter))
      ? `"${cell.replaceAll('"', '""')}"`
      : (cell ?? '');
  const places = names.map((name) => own.indexOf(name));
  const header = names.length > 0 ? `${names.map((name) => field(name)).join(delimiter)}\n` : '';
  return writeLines(end, header, rows.batches(), (row) => places.map((at) => field(row[at])).join(delimiter));
};
