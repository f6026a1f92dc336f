import { stringifyJson } from '@noetl/template';
import { clip } from './format';
import { outputStyle } from './style';

const WIDEST_CELL = 120;

/** Rows in aligned columns, under their keys. */
export function table(rows: readonly object[]): string {
  const columns = [...new Set(rows.flatMap((row) => Object.keys(row)))];
  const cells = rows.map((row) => columns.map((key) => cell((row as Record<string, unknown>)[key])));
  const widths = columns.map((key, index) =>
    cells.reduce((widest, row) => Math.max(widest, row[index]?.length ?? 0), key.length),
  );
  const line = (row: readonly string[]): string =>
    row
      .map((text, index) => text.padEnd(widths[index] ?? 0))
      .join('  ')
      .trimEnd();
  return `${[outputStyle.dim(line(columns.map(cell))), ...cells.map(line)].join('\n')}\n`;
}

/** A line for each field that has a value. */
export function fieldList(fields: Readonly<Record<string, string | null | undefined>>): string {
  const shown = Object.entries(fields).filter(([, value]) => value);
  const width = Math.max(...shown.map(([name]) => name.length));
  return shown.map(([name, value]) => `  ${outputStyle.dim(name.padEnd(width))}  ${value}\n`).join('');
}

function cell(value: unknown): string {
  if (value === null || value === undefined) return '';
  return clip(typeof value === 'string' ? value : stringifyJson(value), WIDEST_CELL);
}
