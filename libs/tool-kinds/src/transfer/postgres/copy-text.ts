import { isoTimestamp } from '../../sql/scalars';
import type { Cell, Column, Row } from '../rows';

const NULL = '\\N';
const LINE_FEED = 0x0a;
const ESCAPES: Readonly<Record<string, string>> = { '\\': '\\\\', '\t': '\\t', '\n': '\\n', '\r': '\\r' };
const ESCAPED: Readonly<Record<string, string>> = { b: '\b', f: '\f', n: '\n', r: '\r', t: '\t', v: '\v' };

export async function* toCopyText(batches: AsyncIterable<Row[]>): AsyncGenerator<Buffer> {
  for await (const batch of batches) {
    if (batch.length > 0) yield Buffer.from(batch.map((row) => `${row.map(escaped).join('\t')}\n`).join(''));
  }
}

export async function* fromCopyText(
  chunks: AsyncIterable<Buffer>,
  columns: readonly Column[],
): AsyncGenerator<Row[]> {
  let unfinished: Buffer[] = [];
  for await (const chunk of chunks) {
    const end = chunk.lastIndexOf(LINE_FEED);
    if (end >= 0) {
      const lines = Buffer.concat([...unfinished, chunk.subarray(0, end)])
        .toString()
        .split('\n');
      unfinished = [];
      yield lines.map((line) => line.split('\t').map((field, at) => cellOf(field, columns[at])));
    }
    unfinished.push(chunk.subarray(end + 1));
  }
}

function escaped(cell: Cell): string {
  return cell === null ? NULL : cell.replace(/[\\\t\n\r]/g, (character) => ESCAPES[character] ?? character);
}

function cellOf(field: string, column: Column | undefined): Cell {
  if (field === NULL) return null;
  if (column?.type === 'boolean') return String(field === 't');
  if (column?.type === 'timestamp' || column?.type === 'timestamptz') return isoTimestamp(field);
  return field.replace(/\\(.)/g, (_escape, letter: string) => ESCAPED[letter] ?? letter);
}
