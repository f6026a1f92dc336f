import { pipeline } from 'node:stream';
import { CsvError, parse } from 'csv-parse';
import type { Row } from '../rows';
import { countLines, faultAt, readText, type TextFile } from './text';

/** Ends a quote that is never closed before it has drawn the whole file into memory. */
const MAX_RECORD_LENGTH = 64 * 2 ** 20;

const CAUSES: Readonly<Record<string, string>> = {
  CSV_QUOTE_NOT_CLOSED: 'a quote is never closed',
  CSV_MAX_RECORD_SIZE: 'a row is longer than 64 MiB; is a quote never closed?',
  CSV_INVALID_CLOSING_QUOTE: 'text follows a closing quote; a quote within quotes must be doubled',
  INVALID_OPENING_QUOTE: 'a quote stands inside a field; put the field in quotes, and double its own',
};

export interface CsvRecord {
  /** Where it starts. */
  readonly line: number;
  /** An empty field is null, unless it is in quotes. */
  readonly cells: Row;
}

/** The records of a file after its first lines, without the empty ones. */
export async function* readRecords(
  file: TextFile,
  delimiter: string,
  skippedLines: number,
): AsyncGenerator<CsvRecord> {
  // The parser's own count takes a CRLF within quotes for two lines.
  let nextLine = skippedLines + 1;
  const parser = parse({
    delimiter,
    record_delimiter: ['\r\n', '\n', '\r'],
    relax_column_count: true,
    max_record_size: MAX_RECORD_LENGTH,
    cast: (text, { quoting }) => (text === '' && !quoting ? null : text),
    // An error in the stream would overtake the records before it.
    skip_records_with_error: true,
    on_skip: (error) => void parser.push(error),
  });
  pipeline(withoutLines(readText(file), skippedLines), parser, () => undefined);

  for await (const cells of parser as AsyncIterable<Row | CsvError>) {
    if (cells instanceof CsvError) throw faultAt(file, nextLine, CAUSES[cells.code] ?? cells.code);
    const line = nextLine;
    nextLine = cells.reduce((sum, cell) => sum + countLines(cell ?? ''), line + 1);
    const isEmpty = cells.every(
      (cell) => cell === null || (cell !== '' && cells.length === 1 && /^[ \t]+$/.test(cell)),
    );
    if (!isEmpty) yield { line, cells };
  }
}

async function* withoutLines(pieces: AsyncIterable<string>, count: number): AsyncGenerator<string> {
  let text = '';
  let remaining = count;
  for await (const piece of pieces) {
    text += piece;
    for (let line; remaining > 0 && (line = /^[^\r\n]*(?:\r?\n|\r(?=[^\n]))/.exec(text)); remaining--) {
      text = text.slice(line[0].length);
    }
    if (remaining > 0) continue;
    yield text;
    text = '';
  }
}
