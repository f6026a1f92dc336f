import type { Source, Target } from '../end';
import { recordRows, recordText } from '../json-records';
import { writeLines } from './draft';
import { faultAt, readLines, textFileOf, type TextFile } from './text';

export const read: Source = async (end, consume) =>
  consume(await recordRows(() => records(textFileOf(end)), end));

export const write: Target = (end, rows) =>
  writeLines(end, '', rows.batches(), (row) => recordText(rows.columns, row));

async function* records(file: TextFile): AsyncGenerator<string> {
  let number = 0;
  for await (const lines of readLines(file)) {
    for (const line of lines) {
      number++;
      const record = line.trim();
      if (record === '') continue;
      if (!isObject(record)) throw faultAt(file, number, 'each line must hold one whole JSON object');
      yield record;
    }
  }
}

function isObject(json: string): boolean {
  try {
    JSON.parse(json);
    return json.startsWith('{');
  } catch {
    return false;
  }
}
