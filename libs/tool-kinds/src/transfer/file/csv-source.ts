import { optionalText, type End, type Source } from '../end';
import { BATCH_ROWS, type Row, type WantedTypes } from '../rows';
import { filledWidth, readLayout, type CsvLayout } from './csv-layout';
import { readRecords, type CsvRecord } from './csv-records';
import { readAs, type Conventions } from './csv-values';
import { faultAt, textFileOf } from './text';

/** Every column is text, so `007` stays `007` unless the target's column is a number. */
export const read: Source = async (end, consume) => {
  const layout = await readLayout(end);
  return consume({
    columns: layout.names.map((name) => ({ name, type: 'text' })),
    batches: (wanted = []) => batches(end, layout, wanted),
  });
};

async function* batches(end: End, layout: CsvLayout, wanted: WantedTypes): AsyncGenerator<Row[]> {
  const { delimiter, skippedLines, names } = layout;
  const file = textFileOf(end);
  const conventions = {
    delimiter,
    decimalMark: optionalText(end, 'decimal_mark'),
    dateOrder: optionalText(end, 'date_order'),
  } as Conventions;

  const rowOf = (record: CsvRecord): Row => {
    const { line, cells } = record;
    if (cells.length < names.length || filledWidth(record) > names.length) {
      throw faultAt(file, line, `this row has ${cells.length} fields, for ${names.length} columns`);
    }
    if (names.length > 1 && names.every((name, at) => cells[at]?.trim() === name)) {
      throw faultAt(file, line, 'the header stands here again');
    }
    return names.map((name, at) => {
      const cell = cells[at] ?? null;
      // Some programs quote every field, and only text can be empty.
      if (cell === null || (cell === '' && (wanted[at] ?? 'text') !== 'text')) return null;
      const reading = readAs(cell, wanted[at], conventions);
      if ('fault' in reading) throw faultAt(file, line, `"${cell}" in the column "${name}" ${reading.fault}`);
      return reading.text;
    });
  };

  let batch: Row[] = [];
  let isHeader = layout.hasHeader;
  for await (const record of readRecords(file, delimiter, skippedLines)) {
    if (!isHeader && batch.push(rowOf(record)) === BATCH_ROWS) {
      yield batch;
      batch = [];
    }
    isHeader = false;
  }
  yield batch;
}
