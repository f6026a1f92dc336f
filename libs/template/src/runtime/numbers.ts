import { Fault } from '../errors';
import { beyondLimit, LIMITS } from '../limits';
import { View } from '../scope';
import { exactInteger } from '../value';
import { spend } from './budget';
import { mismatch, WholeFloat, type Operand } from './operand';

/** An integer is a `bigint` or a safe whole `number`; every other number is a float. */
export type Numeric = number | bigint | WholeFloat;

const DIGITS_PER_HEX_DIGIT = Math.log10(16);
const STEPS_PER_EXACT_ROUNDING = 50;

/** As in Python, a boolean counts as 0 or 1. */
export function asNumeric(operand: Operand): Numeric | undefined {
  if (typeof operand === 'number' || typeof operand === 'bigint' || operand instanceof WholeFloat)
    return operand;
  if (typeof operand === 'boolean') return Number(operand);
  return operand instanceof View ? asNumeric(operand.plain()) : undefined;
}

export function expectNumeric(operand: Operand): Numeric {
  const numeric = asNumeric(operand);
  if (numeric === undefined) throw mismatch('a number', operand);
  return numeric;
}

export function isInteger(numeric: Numeric): boolean {
  return typeof numeric === 'bigint' || Number.isSafeInteger(numeric);
}

export function toDouble(numeric: Numeric): number {
  return finite(numeric instanceof WholeFloat ? numeric.value : Number(numeric));
}

/** Drops any fraction. */
export function toBigInt(numeric: Numeric): bigint {
  return typeof numeric === 'bigint' ? numeric : BigInt(Math.trunc(toDouble(numeric)));
}

export function float(value: number): Numeric {
  return Number.isSafeInteger(value) ? new WholeFloat(value) : finite(value);
}

export function integer(value: bigint): number | bigint {
  const exact = exactInteger(value);
  if (typeof exact === 'bigint') reserveDigits((exact.toString(16).length - 2) * DIGITS_PER_HEX_DIGIT);
  return exact;
}

/** Call before making an integer of this many digits. */
export function reserveDigits(digits: number): void {
  if (digits > LIMITS.integerDigits)
    throw new Fault(beyondLimit('an integer', LIMITS.integerDigits, 'digits'));
  spend(digits);
}

function finite(value: number): number {
  if (!Number.isFinite(value)) throw new Fault('the result is not a finite number');
  return value;
}

/** A number as Python prints it. */
export function numberText(numeric: Numeric): string {
  if (numeric instanceof WholeFloat) return `${Object.is(numeric.value, -0) ? '-0' : numeric.value}.0`;
  if (typeof numeric === 'bigint') {
    const digits = String(numeric);
    spend(digits.length);
    return digits;
  }
  if (Number.isSafeInteger(numeric)) return String(numeric);
  const size = Math.abs(numeric);
  if (size < 1e-4 || size >= 1e16) return numeric.toExponential().replace(/e([-+])(\d)$/, 'e$10$2');
  return Number.isInteger(numeric) ? `${numeric}.0` : String(numeric);
}

/** `|value| × 10^places`, rounded half to even on the exact binary value, as Python rounds. */
export function scaleExactly(value: number | bigint, places: number): bigint {
  if (Math.abs(places) > LIMITS.decimalPlaces) {
    throw new Fault(beyondLimit('the precision', LIMITS.decimalPlaces, 'places'));
  }
  let doublings = 0;
  let whole = value < 0 ? -value : value;
  for (; typeof whole === 'number' && !Number.isInteger(whole); doublings++) whole *= 2;
  spend(STEPS_PER_EXACT_ROUNDING + doublings + Math.abs(places));

  const numerator = BigInt(whole) * 10n ** BigInt(Math.max(places, 0));
  const denominator = (10n ** BigInt(Math.max(-places, 0))) << BigInt(doublings);
  const quotient = numerator / denominator;
  const excess = 2n * (numerator % denominator) - denominator;
  return excess > 0n || (excess === 0n && quotient % 2n === 1n) ? quotient + 1n : quotient;
}

export function isNegative(numeric: Numeric): boolean {
  return numeric instanceof WholeFloat ? numeric.value < 0 || Object.is(numeric.value, -0) : numeric < 0;
}
