import { exactInteger, tryParseJson, type Value } from '@noetl/template';
import { decimalValue, floatValue, isoTime } from '../sql/scalars';

const NANOSECONDS = 1_000_000_000n;
const SECONDS_PER_DAY = 86_400;

export interface ResultColumn {
  readonly name: string;
  /** Such as `fixed`, `text` or `timestamp_tz`. */
  readonly type: string;
  readonly precision?: number | null;
  readonly scale?: number | null;
}

/** A cell in its usual notation. The API sends dates and times as distances from 1970. */
export function cellText(cell: string, { type }: ResultColumn): string {
  switch (type.toLowerCase()) {
    case 'boolean':
      return String(/^(?:true|1)$/i.test(cell));
    case 'real':
      return cell.replace(/^(-?)inf$/i, '$1Infinity');
    case 'date':
      return sinceEpoch(String(Number(cell) * SECONDS_PER_DAY)).replace(/T.*/, '');
    case 'time':
      return sinceEpoch(cell).replace(/.*T/, '');
    case 'timestamp_ntz':
      return sinceEpoch(cell);
    case 'timestamp_ltz':
    case 'timestamp_tz':
      // The offset that may follow the seconds does not move the instant.
      return `${sinceEpoch(cell.replace(/ .*/, ''))}+00:00`;
    default:
      return cell;
  }
}

/** A cell as a playbook value, by the same rules as for Postgres. */
export function decode(cell: string | null, column: ResultColumn): Value {
  if (cell === null) return null;
  const text = cellText(cell, column);
  switch (column.type.toLowerCase()) {
    case 'fixed':
      return text.includes('.') ? decimalValue(text) : exactInteger(text);
    case 'real':
      return floatValue(Number(text));
    case 'boolean':
      return text === 'true';
    case 'binary':
      return Buffer.from(text, 'hex').toString('base64');
    case 'variant':
    case 'object':
    case 'array': {
      const value = tryParseJson(text);
      return value === undefined ? text : value;
    }
    default:
      return text;
  }
}

function sinceEpoch(seconds: string): string {
  const [whole = '', digits = ''] = seconds.split('.');
  const nanoseconds = BigInt(whole + digits.padEnd(9, '0'));
  const fraction = ((nanoseconds % NANOSECONDS) + NANOSECONDS) % NANOSECONDS;
  const date = new Date(Number((nanoseconds - fraction) / 1_000_000n));
  const decimals = `.${String(fraction).padStart(9, '0')}`.replace(/\.?0*$/, '');
  return isoTime(date.toISOString().replace('.000Z', decimals));
}
