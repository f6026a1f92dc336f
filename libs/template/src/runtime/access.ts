import { Fault } from '../errors';
import { HostFunction, View } from '../scope';
import { ownValue } from '../value';
import { fresh, reserveList, spendOnText } from './budget';
import {
  charactersOf,
  expectInteger,
  isNothing,
  mismatch,
  plain,
  plainOrText,
  type Operand,
} from './operand';
import { characterAt, sliceText } from './strings';

/** `subject.key` and `subject[key]`. Only data is reachable: a miss of any sort is undefined. */
export function member(subject: Operand, keyOperand: Operand): Operand {
  const key = plain(keyOperand);
  if (typeof key === 'string') spendOnText(key.length);
  if (typeof subject === 'string')
    return Number.isInteger(key) ? characterAt(subject, Number(key)) : undefined;
  if (typeof subject !== 'object' || subject === null || subject instanceof HostFunction) return undefined;
  if (Array.isArray(subject)) return Number.isInteger(key) ? subject.at(Number(key)) : undefined;
  if (key === undefined || (typeof key === 'object' && key !== null)) return undefined;
  if (subject instanceof View) return subject.get(typeof key === 'number' ? key : String(key));
  return ownValue(subject, String(key));
}

export function slice(subject: Operand, [start, stop, stride]: readonly Operand[]): Operand {
  const value = plainOrText(subject);
  if (value === undefined) return undefined;
  const [from, to, step = 1] = [start, stop, stride].map((bound) =>
    isNothing(bound) ? undefined : expectInteger(bound),
  );
  if (Array.isArray(value)) return fresh(pick(value, from, to, step));
  if (typeof value !== 'string') throw mismatch('a list or text to slice', value);
  return step === 1 ? sliceText(value, from ?? 0, to) : pick(charactersOf(value), from, to, step).join('');
}

function pick<T>(items: readonly T[], from: number | undefined, to: number | undefined, step: number): T[] {
  if (step === 0) throw new Fault("a slice's step cannot be zero");
  const [first, last] = step > 0 ? [0, items.length] : [items.length - 1, -1];
  const clamp = (index: number): number =>
    Math.min(
      Math.max(index < 0 ? index + items.length : index, Math.min(first, last)),
      Math.max(first, last),
    );
  const start = from === undefined ? first : clamp(from);
  const length = Math.max(Math.ceil(((to === undefined ? last : clamp(to)) - start) / step), 0);
  reserveList(length);
  return Array.from({ length }, (_, index) => items[start + index * step] as T);
}
