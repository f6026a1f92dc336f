import { ToolError } from '@noetl/runner';
import { isMap, ownValue, stringifyJson, type Value } from '@noetl/template';

const CELL = /(?:"([^"]*(?:""[^"]*)*)"|([^,\r\n]*))(,|\r|\n|$)/gy;

/** Maps go under a header, unless the file has one already; lists are written as plain lines. */
export function toCsv(value: Value, existingHeader?: readonly string[]): string {
  const rows = Array.isArray(value) ? value : [value];
  if (rows.every((row) => Array.isArray(row))) return rows.map(toLine).join('');
  if (!rows.every(isMap)) throw new ToolError('CSV needs a map, a list of maps or a list of lists');

  const columns = [...new Set(rows.flatMap((row) => Object.keys(row)))];
  const header = existingHeader ?? columns;
  const unknown = columns.filter((column) => !header.includes(column));
  if (unknown.length > 0) throw new ToolError(`The file's header has no column ${unknown.join(', ')}`);
  const lines = rows.map((row) => toLine(header.map((column) => ownValue(row, column) ?? null)));
  return (existingHeader ? '' : toLine(header)) + lines.join('');
}

/** The cells of the first record in the start of a file. */
export function parseHeader(start: string): string[] {
  const cells: string[] = [];
  for (const [, quoted, bare = '', separator] of start.replace(/^\uFEFF/, '').matchAll(CELL)) {
    cells.push(quoted?.replaceAll('""', '"') ?? bare);
    if (separator !== ',') break;
  }
  return cells;
}

function toLine(cells: readonly Value[]): string {
  return `${cells.map(toCell).join(',')}\n`;
}

/** Empty text is quoted, which tells it from null. */
function toCell(value: Value): string {
  if (value === null) return '';
  const text = typeof value === 'string' ? value : stringifyJson(value);
  return /^$|[",\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}
