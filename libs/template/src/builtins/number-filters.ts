import { Fault } from '../errors';
import { calculate, negate } from '../runtime/arithmetic';
import { spend } from '../runtime/budget';
import {
  asNumeric,
  expectNumeric,
  float,
  integer,
  isInteger,
  isNegative,
  reserveDigits,
  scaleExactly,
  toBigInt,
  toDouble,
  type Numeric,
} from '../runtime/numbers';
import { expectInteger, mismatch, plain, WholeFloat, type Operand } from '../runtime/operand';
import { define, type Builtins } from './signature';

const DECIMAL = /^[-+]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[-+]?\d+)?$/i;
const RADIX_PREFIXES: Readonly<Record<number, string>> = { 2: '0b', 8: '0o', 16: '0x' };

export const NUMBER_FILTERS: Builtins = {
  abs: define({}, (subject) =>
    isNegative(expectNumeric(subject)) ? negate(subject) : expectNumeric(subject),
  ),
  float: define({ default: new WholeFloat(0) }, (subject, fallback) => {
    const numeric = asNumeric(subject) ?? parseDecimal(numeralOf(subject));
    return numeric === undefined ? fallback : float(toDouble(numeric));
  }),
  int: define({ default: 0, base: 10 }, (subject, fallback, base) => {
    if (Number.isSafeInteger(subject)) return subject;
    const numeric = asNumeric(subject) ?? parseInteger(numeralOf(subject), expectInteger(base));
    return numeric === undefined ? fallback : integer(toBigInt(numeric));
  }),
  round: define({ precision: 0, method: 'common' }, (subject, precision, method) => {
    const numeric = expectNumeric(subject);
    const places = expectInteger(precision);
    if (method === 'common') return roundHalfEven(numeric, places);
    if (method !== 'ceil' && method !== 'floor')
      throw new Fault("the method must be 'common', 'ceil' or 'floor'");
    const scale = calculate('**', 10, places);
    return calculate('/', Math[method](toDouble(expectNumeric(calculate('*', numeric, scale)))) + 0, scale);
  }),
};

/** A text as Python's number parsers see it; empty for any other value but undefined, which is a fault. */
function numeralOf(subject: Operand): string {
  const value = plain(subject);
  if (value === undefined) throw mismatch('a value', value);
  if (typeof value !== 'string') return '';
  spend(value.length);
  return value.trim().replace(/(?<=\d)_(?=\d)/g, '');
}

function parseDecimal(numeral: string): number | undefined {
  return DECIMAL.test(numeral) && Number.isFinite(Number(numeral)) ? Number(numeral) : undefined;
}

function parseInteger(numeral: string, base: number): Numeric | undefined {
  if (base < 2 || base > 36) throw new Fault('the base must be from 2 to 36');
  const unsigned = numeral.replace(/^[-+]/, '').toLowerCase();
  const digits = unsigned.slice(0, 2) === RADIX_PREFIXES[base] ? unsigned.slice(2) : unsigned;
  const stranger = base <= 10 ? `[^0-${base - 1}]` : `[^0-9a-${(base - 1).toString(36)}]`;
  if (digits === '' || new RegExp(stranger).test(digits)) return parseDecimal(numeral);
  reserveDigits(digits.length);
  let size = 0n;
  for (const digit of digits) size = size * BigInt(base) + BigInt(parseInt(digit, base));
  return numeral.startsWith('-') ? -size : size;
}

function roundHalfEven(numeric: Numeric, places: number): Numeric {
  const sign = isNegative(numeric) ? '-' : '';
  if (!isInteger(numeric))
    return float(Number(`${sign}${scaleExactly(toDouble(numeric), places)}e${-places}`));
  if (places >= 0) return numeric;
  return integer(BigInt(`${sign}${scaleExactly(toBigInt(numeric), places)}${'0'.repeat(-places)}`));
}
