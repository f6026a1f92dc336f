import { Fault } from '../errors';
import { spend } from './budget';
import {
  asNumeric,
  expectNumeric,
  isInteger,
  isNegative,
  numberText,
  scaleExactly,
  toBigInt,
  toDouble,
  type Numeric,
} from './numbers';
import { mismatch, plain, type Operand } from './operand';
import { toText } from './print';
import { pad, replaceText, sliceText, type Alignment } from './strings';

/** How to lay out one value: what `%` formatting and `str.format` have in common. */
export interface FormatSpec {
  readonly type: string;
  readonly fill: string;
  /** `digits` pads between the sign and the digits. */
  readonly alignment: Alignment | 'digits' | undefined;
  /** What stands before a number that is not negative. */
  readonly sign: string;
  readonly alternate: boolean;
  readonly width: number;
  readonly grouping: string;
  readonly precision: number | undefined;
}

const RADIXES: Readonly<Record<string, number>> = { d: 10, b: 2, o: 8, x: 16 };
const STEPS_PER_FIELD = 20;

export function formatValue(operand: Operand, spec: FormatSpec): string {
  spend(STEPS_PER_FIELD);
  if (spec.type !== 's' && (spec.type !== '' || asNumeric(operand) !== undefined)) {
    return formatNumber(expectNumeric(operand), spec);
  }
  const text = toText(operand);
  const kept = spec.precision === undefined ? text : sliceText(text, 0, spec.precision);
  return pad(kept, spec.width, spec.alignment === 'digits' ? 'left' : (spec.alignment ?? 'left'), spec.fill);
}

/** Python's `repr`, as far as it differs from how a value prints. */
export function represent(operand: Operand): string {
  const value = plain(operand);
  if (typeof value !== 'string') return toText(operand);
  const quote = value.includes("'") && !value.includes('"') ? '"' : "'";
  const escapes = [
    ['\\', '\\'],
    [quote, quote],
    ['\n', 'n'],
    ['\r', 'r'],
    ['\t', 't'],
  ] as const;
  return quote + escapes.reduce((text, [from, to]) => replaceText(text, from, `\\${to}`), value) + quote;
}

function formatNumber(numeric: Numeric, spec: FormatSpec): string {
  const type = spec.type.toLowerCase();
  const cased = (text: string): string => (type === spec.type ? text : text.toUpperCase());
  const radixPrefix = spec.alternate && /[box]/.test(type) ? `0${spec.type}` : '';
  const prefix = (isNegative(numeric) ? '-' : spec.sign) + radixPrefix;
  const digits = cased(group(magnitude(numeric, type, spec.precision), spec.grouping, /[box]/.test(type)));
  if (spec.alignment === 'digits')
    return prefix + pad(digits, spec.width - prefix.length, 'right', spec.fill);
  return pad(prefix + digits, spec.width, spec.alignment ?? 'right', spec.fill);
}

function magnitude(numeric: Numeric, type: string, precision: number | undefined): string {
  const radix = RADIXES[type];
  if (radix) {
    if (!isInteger(numeric)) throw mismatch('a whole number', numeric);
    const digits = toBigInt(numeric).toString(radix).replace('-', '');
    spend(digits.length);
    return pad(digits, precision ?? 0, 'right', '0');
  }
  if (type === '' && precision === undefined) return numberText(numeric).replace(/^-/, '');
  const value = Math.abs(toDouble(numeric));
  const places = precision ?? 6;
  switch (type) {
    case 'f':
      return fixed(value, places);
    case '%':
      return `${fixed(toDouble(value * 100), places)}%`;
    case 'e':
      return scientific(value, places);
    case 'g':
    case '':
      return general(value, Math.max(places, 1), type === '');
    default:
      throw new Fault(`unknown format type '${type}'`);
  }
}

function fixed(value: number, places: number): string {
  const digits = String(scaleExactly(value, places)).padStart(places + 1, '0');
  return places === 0 ? digits : `${digits.slice(0, -places)}.${digits.slice(-places)}`;
}

/** The power of ten of the leading digit, once the value is rounded to `places` more digits. */
function exponentOf(value: number, places: number): number {
  const exponent = Number(value.toExponential(30).split('e')[1]);
  return String(scaleExactly(value, places - exponent)).length > places + 1 ? exponent + 1 : exponent;
}

function scientific(value: number, places: number): string {
  const exponent = exponentOf(value, places);
  const digits = String(scaleExactly(value, places - exponent)).padEnd(places + 1, '0');
  const mantissa = places === 0 ? digits : `${digits.charAt(0)}.${digits.slice(1)}`;
  return `${mantissa}e${exponent < 0 ? '-' : '+'}${String(Math.abs(exponent)).padStart(2, '0')}`;
}

function general(value: number, significant: number, keepPoint: boolean): string {
  const exponent = exponentOf(value, significant - 1);
  const positional = exponent >= -4 && exponent < significant - Number(keepPoint);
  const text = positional ? fixed(value, significant - 1 - exponent) : scientific(value, significant - 1);
  const trimmed = text.includes('.') ? text.replace(/\.?0*(?=e|$)/, '') : text;
  return keepPoint && !/[.e]/.test(trimmed) ? `${trimmed}.0` : trimmed;
}

function group(digits: string, separator: string, byFours: boolean): string {
  if (separator === '') return digits;
  const size = byFours ? 4 : 3;
  return digits.replace(byFours ? /^\w+/ : /^\d+/, (whole) =>
    Array.from(whole, (digit, at) =>
      at > 0 && (whole.length - at) % size === 0 ? separator + digit : digit,
    ).join(''),
  );
}
