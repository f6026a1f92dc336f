import type { ColumnType } from '../rows';

const PLAIN_NUMBER = /^[+-]?(?:(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?|nan|inf|infinity)$/i;
const GROUPED = {
  '.': /^[+-]?[1-9]\d{0,2}(?:[,'\s]\d{3})+(?:\.\d*)?$/,
  ',': /^[+-]?[1-9]\d{0,2}(?:[.'\s]\d{3})+(?:,\d*)?$/,
};
const POINT_OR_THOUSAND = /^[+-]?[1-9]\d{0,2}\.\d{3}$/;
const LOCAL_DATE = /^(\d\d?)[./-](\d\d?)[./-](\d+)(.*)$/;

/** How the file's author writes numbers and dates. */
export interface Conventions {
  readonly delimiter: string;
  readonly decimalMark?: '.' | ',';
  readonly dateOrder?: 'dmy' | 'mdy';
}

export type Reading = { readonly text: string } | { readonly fault: string };

/** A field in the notation of its column's type. A database would guess at some others, and may guess wrong. */
export function readAs(text: string, type: ColumnType | undefined, conventions: Conventions): Reading {
  if (type === 'integer' || type === 'decimal' || type === 'float')
    return readNumber(text.trim(), type, conventions);
  if (type === 'date' || type === 'timestamp' || type === 'timestamptz')
    return readDate(text.trim(), conventions);
  return { text };
}

function readNumber(written: string, type: ColumnType, { decimalMark, delimiter }: Conventions): Reading {
  // Spreadsheets save with semicolons where the comma is the decimal mark, and the point groups thousands.
  if (!decimalMark && delimiter === ';' && POINT_OR_THOUSAND.test(written)) {
    return { fault: 'may have a decimal point or a thousands separator; set decimal_mark' };
  }
  const isGrouped = decimalMark && GROUPED[decimalMark].test(written);
  const ungrouped = isGrouped ? written.replace(decimalMark === ',' ? /[.'\s]/g : /[,'\s]/g, '') : written;
  const text = decimalMark === ',' ? ungrouped.replace(',', '.') : ungrouped;
  if (!PLAIN_NUMBER.test(text) || (decimalMark === ',' && ungrouped.includes('.'))) {
    return { fault: `is not a number${!decimalMark && /\d[,'\s]\d/.test(text) ? '; set decimal_mark' : ''}` };
  }
  if (type !== 'integer') return { text };
  return /^[+-]?\d+(?:\.0*)?$/.test(text)
    ? { text: text.replace(/\..*/, '') }
    : { fault: 'is not a whole number' };
}

function readDate(text: string, { dateOrder }: Conventions): Reading {
  const [, first = '', second = '', year, time] = LOCAL_DATE.exec(text) ?? [];
  if (year === undefined) return { text };
  if (year.length !== 4) return { fault: 'needs a year of four digits' };
  if (!dateOrder) return { fault: 'may start with the day or the month; set date_order' };
  const [day, month] = dateOrder === 'dmy' ? [first, second] : [second, first];
  if (Number(month) > 12) return { fault: `is no date in the order ${dateOrder}` };
  return { text: `${year}-${month.padStart(2, '0')}-${day.padStart(2, '0')}${time}` };
}
