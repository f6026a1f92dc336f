import { Fault } from './errors';
import { compare, equal } from './runtime/compare';
import { truthy } from './runtime/operand';
import type { Value } from './value';

const FALSY_TEXT = /^(?:false|0|no|none|null|)$/i;

/** Whether a guard holds for a value: as in Python, except that texts such as `false` and `0` are false. */
export function isTruthy(value: Value | undefined): boolean {
  return typeof value === 'string' ? !FALSY_TEXT.test(value.trim()) : truthy(value);
}

/** As `==` in a template. */
export function valuesEqual(a: Value | undefined, b: Value | undefined): boolean {
  return equal(a, b);
}

/** Python's ordering, for `Array.sort`. Throws `TypeError` for values that have none. */
export function compareValues(a: Value | undefined, b: Value | undefined): number {
  try {
    return compare(a, b);
  } catch (error) {
    throw error instanceof Fault ? new TypeError(error.message) : error;
  }
}
