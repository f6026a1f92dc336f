import { Fault } from '../errors';
import { HostFunction, View, type Binding } from '../scope';
import { isMap, type Value, type ValueMap } from '../value';
import { fresh, reserveList, spend } from './budget';

/** What an expression gives. Lists and maps hold only plain values, so nothing else can leak out in one. */
export type Operand = Binding | undefined;

/** A float such as `4 / 2`, which a plain number could not tell from an integer. */
export class WholeFloat extends View {
  constructor(readonly value: number) {
    super();
  }

  get(): undefined {
    return undefined;
  }

  plain(): number {
    return this.value + 0;
  }
}

/** Carries items that no plain list can hold, such as undefined, from one filter to the next. */
class Sequence extends View {
  constructor(readonly items: readonly Operand[]) {
    super();
  }

  get(key: string | number): Operand {
    return typeof key === 'number' ? this.items.at(key) : undefined;
  }

  plain(): Value[] {
    return listOf(this.items);
  }
}

export function listOf(items: readonly Operand[]): Value[] {
  reserveList(items.length);
  return fresh(items.map(toValue));
}

export function sequenceOf(items: readonly Operand[]): Operand {
  return items.some((item) => item === undefined || item instanceof View)
    ? new Sequence(items)
    : listOf(items);
}

export function plain(operand: Operand): Value | undefined {
  if (typeof operand !== 'object') return operand;
  if (operand instanceof View) return operand.plain();
  if (operand instanceof HostFunction) throw new Fault('a function is not a value; call it with ()');
  return operand;
}

/** As `plain`, but a view that prints as a text is that text. */
export function plainOrText(operand: Operand): Value | undefined {
  return operand instanceof View ? (operand.text() ?? operand.plain()) : plain(operand);
}

/** The operand as a list or a map holds it. */
export function toValue(operand: Operand): Value {
  return plain(operand) ?? null;
}

export function isNothing(operand: Operand): operand is null | undefined {
  return operand === undefined || operand === null;
}

/** Python's truthiness. */
export function truthy(operand: Operand): boolean {
  if (typeof operand !== 'object' || operand === null) return Boolean(operand);
  if (operand instanceof HostFunction) return true;
  if (operand instanceof View) return truthy(operand.plain());
  return (Array.isArray(operand) ? operand : keysOf(operand)).length > 0;
}

/** The name of a value's type, for messages. */
export function typeName(operand: Operand): string {
  if (operand instanceof HostFunction) return 'function';
  const value = plain(operand);
  if (value === null) return 'null';
  if (typeof value === 'object') return Array.isArray(value) ? 'list' : 'map';
  if (typeof value === 'string') return 'text';
  return typeof value === 'bigint' ? 'number' : typeof value;
}

export function mismatch(expected: string, found: Operand): Fault {
  return new Fault(`expected ${expected} but found ${typeName(found)}`);
}

export function keysOf(map: ValueMap): string[] {
  const keys = Object.keys(map);
  // Listing the keys of a large map sorts them, which costs several times a plain step.
  spend(keys.length > 100 ? 8 * keys.length : keys.length);
  return keys;
}

export function pairsOf(map: ValueMap): [string, Value][] {
  return keysOf(map).map((key) => fresh([key, map[key] ?? null]));
}

/** What a loop over the operand sees. The result may be the scope's own list: never change it. */
export function itemsOf(operand: Operand): readonly Operand[] {
  if (operand instanceof Sequence) return operand.items;
  const value = plain(operand);
  if (Array.isArray(value)) return value;
  if (value === undefined) return [];
  if (isMap(value)) return keysOf(value);
  if (typeof value !== 'string') throw mismatch('a list', value);
  return charactersOf(value);
}

export function charactersOf(text: string): string[] {
  reserveList(text.length);
  return Array.from(text);
}

/** The items of an operand, paid for as one pass over them. */
export function scan(operand: Operand): readonly Operand[] {
  const items = itemsOf(operand);
  spend(items.length);
  return items;
}

export function expectMap(operand: Operand): ValueMap {
  const value = plain(operand);
  if (!isMap(value)) throw mismatch('a map', value);
  return value;
}

export function expectText(operand: Operand): string {
  const value = plainOrText(operand);
  if (typeof value !== 'string') throw mismatch('text', value);
  return value;
}

/** An index, a count or a width. */
export function expectInteger(operand: Operand): number {
  const value = plain(operand);
  if (typeof value === 'boolean' || typeof value === 'bigint') return Number(value);
  if (typeof value !== 'number' || !Number.isInteger(value)) throw mismatch('a whole number', value);
  return value;
}
