import { ToolError } from '@noetl/runner';
import { toText } from '@noetl/template';
import { optionalText, type End } from '../end';
import { readRecords, type CsvRecord } from './csv-records';
import { faultAt, readText, textFileOf, type TextFile } from './text';

const DELIMITERS = [',', ';', '\t', '|'];
const SAMPLE_RECORDS = 50;

export interface CsvLayout {
  readonly delimiter: string;
  readonly skippedLines: number;
  readonly names: readonly string[];
  /** The first record holds the names. */
  readonly hasHeader: boolean;
}

export function writtenDelimiter(end: End): string | undefined {
  return optionalText(end, 'delimiter')?.replace(/^\\t$/, '\t');
}

/** How a file is laid out: as the playbook says, or else as its start shows beyond doubt. */
export async function readLayout(end: End): Promise<CsvLayout> {
  const file = textFileOf(end);
  const { skip_lines: skipLines = 0, columns } = end.fields;
  if (!Number.isInteger(skipLines) || Number(skipLines) < 0)
    throw new ToolError('skip_lines must be a whole number');
  const declared = await declaredDelimiter(file);
  const skippedLines = Math.max(Number(skipLines), declared ? 1 : 0);
  const delimiter = writtenDelimiter(end) ?? declared ?? (await detectDelimiter(file, skippedLines));
  if (Array.isArray(columns))
    return { delimiter, skippedLines, names: columns.map(toText), hasHeader: false };

  const records: CsvRecord[] = [];
  await sample(records, readRecords(file, delimiter, skippedLines));
  return { delimiter, skippedLines, names: headerNames(file, records), hasHeader: true };
}

/** Excel reads a first line such as `sep=;`, so some programs write one. */
async function declaredDelimiter(file: TextFile): Promise<string | undefined> {
  for await (const start of readText(file)) return /^"?sep=(.)"?[\r\n]/i.exec(start)?.[1];
  return undefined;
}

/** The delimiter that cuts the most records into the same number of fields. */
async function detectDelimiter(file: TextFile, skippedLines: number): Promise<string> {
  const candidates = [];
  for (const delimiter of DELIMITERS) {
    const records: CsvRecord[] = [];
    // A wrong delimiter trips over quotes. A fault of the file's own is met again when it is read.
    await sample(records, readRecords(file, delimiter, skippedLines)).catch(() => undefined);
    const widths = records.map(({ cells }) => cells.length);
    const isLike = (width: number): number =>
      width > 1 ? widths.filter((other) => other === width).length : 0;
    candidates.push({ delimiter, line: records[0]?.line ?? 1, score: Math.max(0, ...widths.map(isLike)) });
  }
  const [best, second] = candidates.sort((a, b) => b.score - a.score);
  if (!best || best.score === 0) return ',';
  if (best.score !== second?.score) return best.delimiter;
  const both = [best, second].map(({ delimiter }) => JSON.stringify(delimiter)).join(' and ');
  throw faultAt(file, best.line, `both ${both} could separate the fields; set delimiter`);
}

async function sample(into: CsvRecord[], records: AsyncIterable<CsvRecord>): Promise<void> {
  for await (const record of records) if (into.push(record) === SAMPLE_RECORDS) return;
}

function headerNames(file: TextFile, records: readonly CsvRecord[]): string[] {
  const [header] = records;
  // A failed export leaves such a file, which must not pass for a table without rows.
  if (!header) throw faultAt(file, 1, 'the file is empty, without even a header');
  const fault = (cause: string): ToolError => faultAt(file, header.line, cause);
  const width = filledWidth(header);
  const wider = records.find((record) => filledWidth(record) > width);
  // A single row that is too long is the row's fault, and not the header's.
  if (wider && records.filter((record) => filledWidth(record) > width).length * 2 >= records.length) {
    throw fault(
      `this has fewer fields than line ${wider.line}. If it is a title, set skip_lines: ${wider.line - 1}; ` +
        'if it is the header, set delimiter, or quote the fields that hold one',
    );
  }
  return header.cells.slice(0, width).map((cell, at, cells) => {
    const name = cell?.trim() ?? '';
    if (name === '') throw fault(`column ${at + 1} has no name; name it, or set skip_lines and columns`);
    if (cells.findIndex((other) => other?.trim() === name) < at)
      throw fault(`two columns are named "${name}"`);
    return name;
  });
}

/** A spreadsheet pads every row with empty fields up to its widest. */
export function filledWidth({ cells }: CsvRecord): number {
  return cells.findLastIndex((cell) => cell !== null && cell.trim() !== '') + 1;
}
