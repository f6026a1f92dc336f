import { Fault } from '../errors';
import { View } from '../scope';
import type { ComparisonOperator } from '../syntax/ast';
import { isMap, ownValue, type Value } from '../value';
import { spend, spendOnText, spendOnVisit } from './budget';
import { expectText, keysOf, mismatch, plain, typeName, type Operand } from './operand';
import { toKey } from './print';
import { findText } from './strings';

export const COMPARISONS: Readonly<Record<ComparisonOperator, (left: Operand, right: Operand) => boolean>> = {
  '==': (left, right) => equal(left, right),
  '!=': (left, right) => !equal(left, right),
  '<': (left, right) => compare(left, right) < 0,
  '<=': (left, right) => compare(left, right) <= 0,
  '>': (left, right) => compare(left, right) > 0,
  '>=': (left, right) => compare(left, right) >= 0,
  in: (left, right) => contains(right, left),
  'not in': (left, right) => !contains(right, left),
};

function isNumberLike(value: Value | undefined): value is number | bigint | boolean {
  return typeof value === 'number' || typeof value === 'bigint' || typeof value === 'boolean';
}

/** Python's equality, except that undefined equals nothing and a boolean equals its lower-case text. */
export function equal(left: Operand, right: Operand, depth = 0): boolean {
  spendOnVisit(depth);
  const a = plain(left);
  const b = plain(right);
  if (a === undefined || b === undefined) return false;
  if (typeof a === 'string' && typeof b === 'string' && a.length === b.length) spendOnText(a.length);
  if (a === b) return true;
  if (typeof a === 'string') return typeof b === 'boolean' && a === String(b);
  if (typeof b === 'string') return typeof a === 'boolean' && b === String(a);
  if (isNumberLike(a)) return isNumberLike(b) && a <= b && a >= b;
  if (Array.isArray(a)) {
    return (
      Array.isArray(b) && a.length === b.length && a.every((item, index) => equal(item, b[index], depth + 1))
    );
  }
  if (!isMap(a) || !isMap(b)) return false;
  const keys = keysOf(a);
  return keys.length === keysOf(b).length && keys.every((key) => equal(a[key], ownValue(b, key), depth + 1));
}

/** Python's ordering: negative, zero or positive. */
export function compare(left: Operand, right: Operand, depth = 0): number {
  spendOnVisit(depth);
  const a = plain(left);
  const b = plain(right);
  if (isNumberLike(a) && isNumberLike(b)) return a < b ? -1 : Number(a > b);
  if (typeof a === 'string' && typeof b === 'string') return compareText(a, b);
  if (!Array.isArray(a) || !Array.isArray(b))
    throw new Fault(`cannot compare ${typeName(a)} with ${typeName(b)}`);
  const index = a.findIndex((item, at) => !equal(item, b[at], depth + 1));
  return index < 0 || index === b.length
    ? Math.sign(a.length - b.length)
    : compare(a[index], b[index], depth + 1);
}

/** By code point: JavaScript's own order puts an emoji before U+FFFD. */
function compareText(a: string, b: string): number {
  let at = 0;
  while (at < a.length && a.charCodeAt(at) === b.charCodeAt(at)) at++;
  spendOnText(Math.max(a.length, b.length));
  spend(at / 4);
  return Math.sign((a.codePointAt(at) ?? -1) - (b.codePointAt(at) ?? -1));
}

export function contains(container: Operand, item: Operand): boolean {
  if (container instanceof View) return viewContains(container, plain(item));
  const value = plain(container);
  if (value === undefined) return false;
  if (Array.isArray(value)) {
    const sought = plain(item);
    return value.some((candidate) => equal(candidate, sought));
  }
  if (isMap(value)) return item !== undefined && Object.hasOwn(value, toKey(item));
  if (typeof value !== 'string') throw mismatch("a list, a map or text after 'in'", value);
  spendOnText(value.length);
  return findText(value, expectText(item)) >= 0;
}

function viewContains(view: View, item: Value | undefined): boolean {
  if (typeof item !== 'string') return contains(view.plain(), item);
  if (view.get(item) !== undefined) return true;
  return !view.isKeyed() && contains(view.text() ?? view.plain(), item);
}
